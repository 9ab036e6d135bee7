import type { EncoderArena } from '../finders/finder-tables.js'
import type { LzmaProperties } from '../properties.js'
import { Shadow } from './limits.js'
import { Own } from './program.generated.js'

/** The properties of each shadow model. Between them they have every `pb`. The first are the presets'. */
const SHADOWS: readonly LzmaProperties[] = [
  { lc: 3, lp: 0, pb: 2 },
  { lc: 4, lp: 0, pb: 0 },
  { lc: 0, lp: 0, pb: 1 },
  { lc: 3, lp: 1, pb: 3 },
  { lc: 2, lp: 2, pb: 4 },
  { lc: 0, lp: 2, pb: 0 },
  { lc: 1, lp: 3, pb: 0 },
  { lc: 2, lp: 0, pb: 0 },
]

const COST_OF_BYTE = 8 * 32
/** Older costs fade, so that those that count add up to about this many bytes. */
const MEMORY = 400_000

/** Where nothing would have saved even this many bytes, the shadows rest for some reviews, which saves their time. */
const NO_SAVING = 200
const REST = 3
/** Each rest is twice as long as the one before, and one more, up to this. */
const LONGEST_REST = 15
/** The data has changed, which ends a rest, if it shrinks more or less than before by this factor. */
const CHANGE = 1.15

/** What the literals of a full opening cost for each context, in bytes, beyond what they will once it is learnt. */
const LEARNING_COST = 12

const SHADOWS_SIZE = Shadow.Count * Shadow.Size * Uint16Array.BYTES_PER_ELEMENT
const LOG_SIZE = Shadow.LogSize * Int32Array.BYTES_PER_ELEMENT
export const PROPERTY_CHOOSER_MEMORY: number = SHADOWS_SIZE + LOG_SIZE

/** Chooses `lc`, `lp` and `pb` by what the symbols so far would have cost with each: see shadow-models.source.ts. */
export class PropertyChooser {
  /** By shadow, in bytes. Older input counts for less. */
  private readonly literalCosts: number[] = SHADOWS.map(() => 0)
  private readonly otherCosts: number[] = SHADOWS.map(() => 0)
  private restLeft: number = 0
  private nextRest: number = REST
  /** How much the last chunk before the rest had shrunk. */
  private restShrinkage: number = 0

  constructor(private readonly arena: EncoderArena) {
    arena.reserve(Own.shadowProbabilities, SHADOWS_SIZE)
    arena.reserve(Own.matchLog, LOG_SIZE)
    arena.kernels.resetShadows()
  }

  /** Runs `encode`, and prices the symbols that it writes. With `keepsLog`, the earlier ones stay in the log. */
  observe(encode: () => void, keepsLog: boolean): void {
    const { kernels } = this.arena
    kernels.markSymbols(+keepsLog)
    encode()
    if (this.restLeft === 0)
      SHADOWS.forEach(({ lc, lp, pb }, shadow) => kernels.priceInShadow(shadow, lc, lp, pb))
  }

  /** Due if much input may follow the first chunk. There, more contexts only seem dearer, as they have more to learn. */
  discountLearning(): void {
    SHADOWS.forEach(({ lc, lp }, shadow) => (this.literalCosts[shadow] -= LEARNING_COST << (lc + lp)))
  }

  /**
   * Due after each chunk, whose `shrinkage` is its input divided by its output. Returns the best properties, if of late
   * they would have saved more than `leastSaving` bytes over the `current`.
   */
  review(current: LzmaProperties, leastSaving: number, shrinkage: number): LzmaProperties | undefined {
    if (this.restLeft > 0) {
      const hasChanged = Math.max(shrinkage / this.restShrinkage, this.restShrinkage / shrinkage) > CHANGE
      this.restLeft = hasChanged ? 0 : this.restLeft - 1
      if (hasChanged) this.nextRest = REST
      return undefined
    }
    const { literalCosts, otherCosts, arena } = this
    const fading = MEMORY / Math.max(MEMORY, literalCosts[0] + otherCosts[0])
    for (const shadow of SHADOWS.keys()) {
      literalCosts[shadow] =
        literalCosts[shadow] * fading + arena.kernels.takeShadowCost(shadow, 1) / COST_OF_BYTE
      otherCosts[shadow] =
        otherCosts[shadow] * fading + arena.kernels.takeShadowCost(shadow, 0) / COST_OF_BYTE
    }
    const [leastLiterals, leastOther] = [Math.min(...literalCosts), Math.min(...otherCosts)]
    const currentCost =
      literalCosts[SHADOWS.findIndex(({ lc, lp }) => lc === current.lc && lp === current.lp)] +
      otherCosts[SHADOWS.findIndex(({ pb }) => pb === current.pb)]
    const saving = currentCost - leastLiterals - leastOther
    if (saving <= leastSaving) {
      // A short chunk, as before a flush, proves nothing.
      if (saving < NO_SAVING && currentCost > MEMORY / 8) {
        this.restLeft = this.nextRest
        this.nextRest = Math.min(2 * this.nextRest + 1, LONGEST_REST)
      }
      this.restShrinkage = shrinkage
      return undefined
    }
    return { ...SHADOWS[literalCosts.indexOf(leastLiterals)], pb: SHADOWS[otherCosts.indexOf(leastOther)].pb }
  }

  /** Stops the log. */
  close(): void {
    Object.assign(this.arena.registers, { logs: 0, logged: 0 })
  }
}
