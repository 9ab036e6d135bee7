// The encoder works through its window one span at a time. A match finder lists the earlier places that a position
// repeats. A parser chooses among these matches and literals, by rules of thumb or by their price in bits. The symbol
// writer queues the bits of the chosen symbols, and the range encoder turns the queue into bytes. All four are
// kernels, which `encode-spans.source.ts` drives. The class below gives them their memory and their input.
import { type Action, LZMA_FINISH, LZMA_RUN } from '../../actions.js'
import { Arena } from '../../kernels/arena.js'
import type { Memory } from '../../memory/memory.js'
import type { Buffers } from '../../stage.js'
import { finderTables, type FinderTables } from '../finders/finder-tables.js'
import { LZMA2_MAX_LITERAL_BITS, type LzmaProperties, modelSize } from '../properties.js'
import type { LzmaSettings } from '../settings.js'
import { historyLength, InputWindow, inputWindowSize } from './input-window.js'
import { Lookahead, Priced, RangeOutput, Shadow } from './limits.js'
import { type Kernels, Own, program, type Registers } from './program.generated.js'
import { PROPERTY_CHOOSER_MEMORY, PropertyChooser } from './property-chooser.js'
import { RangeEncoder } from './range-encoder.js'

/** About how much input one call to `encode` takes, so that the caller can pause often, also before JavaScript is compiled. */
const STEP_LENGTHS = { js: 256, wasm: 2048 }

/** Takes input, and turns it into range-coded LZMA symbols. What frames them is the caller's business. */
export class LzmaEncoder {
  readonly window: InputWindow
  readonly coder: RangeEncoder
  private readonly arena: Arena<Kernels, Registers>
  private readonly finder: FinderTables
  /** How many bytes must stay ahead of a span: the full lookahead, or 1 in a flush. */
  private neededAhead: number = Lookahead.Full
  /** How much input the finder's tables have room for. */
  private roomFor: number = 0
  /** The finder may not have seen all the history yet. */
  private isPriming: boolean = true

  constructor(
    private readonly settings: LzmaSettings,
    memory: Memory,
  ) {
    const { dictSize, presetDict } = settings
    this.finder = finderTables(settings)
    const arena = (this.arena = new Arena(program, memory, [
      inputWindowSize(dictSize),
      ...this.finder.tableSizes,
    ]))
    this.configure()
    if (settings.mode === 'normal') arena.reserve(Own.prices, Priced.Size * Int32Array.BYTES_PER_ELEMENT)
    this.window = new InputWindow(arena, dictSize)
    this.coder = new RangeEncoder(arena)
    if (presetDict?.length) this.window.preload(presetDict, dictSize)
  }

  /** Forgets all but the latest input, which becomes history. Only after a completed flush. */
  restart(): void {
    const coded = this.window.bytes.subarray(0, this.window.position)
    this.arena.registers.fields.fill(0)
    this.configure()
    this.window.preload(coded, historyLength(this.settings.dictSize))
    this.roomFor = 0
    this.isPriming = true
  }

  /** Starts the model afresh. Due before the first symbol. */
  reset({ lc, lp, pb }: LzmaProperties): void {
    this.arena.reserve(Own.probabilities, modelSize(lc + lp))
    this.arena.kernels.resetEncoder(lc, lp, pb)
  }

  /**
   * Takes input. 'ready' allows `encode`; 'drained' means that a flush or finish has nothing left to code.
   * 'starved' wants more input, or a pause.
   */
  take(io: Buffers, action: Action): 'ready' | 'starved' | 'drained' {
    const { window } = this
    window.fill(io)
    if (window.ahead >= Lookahead.Full) this.neededAhead = Lookahead.Full
    else {
      if (action === LZMA_RUN) return 'starved'
      if (window.ahead === 0) return 'drained'
      window.seal(action === LZMA_FINISH)
      this.neededAhead = 1
    }
    if (this.roomFor === 0) this.finder.start(this.arena)
    if (this.roomFor < window.taken) this.finder.reserve(this.arena, (this.roomFor = window.taken))
    while ((this.isPriming &&= this.arena.kernels.primeFinder() !== 0)) {
      if (io.shouldPause()) return 'starved'
    }
    return 'ready'
  }

  /**
   * Codes one span, then more while the coder's length is below `softLimit` and the position below `stop`.
   * The length stays within `hardLimit` if it starts at least `Span.MaxTail` below that.
   */
  encode(softLimit: number, hardLimit: number, stop: number): void {
    const { kernels, registers, isWasm } = this.arena
    const stepEnd = registers.position + STEP_LENGTHS[isWasm ? 'wasm' : 'js']
    kernels.encodeSpans(softLimit, hardLimit, Math.min(stop, stepEnd, registers.end - this.neededAhead + 1))
  }

  /** Moves past the next few kilobytes, without coding them, if that would gain nothing. Returns their count. */
  skipIncompressible(): number {
    return this.arena.kernels.skipIncompressible()
  }

  /** Starts to price the symbols under other properties too. Due after the first `take`. */
  createChooser(): PropertyChooser {
    return new PropertyChooser(this.arena)
  }

  /** Whether the chooser's log can take no further span. */
  get isLogFull(): boolean {
    return this.arena.registers.logged >= Shadow.FullLog
  }

  /** Codes the last `length` bytes again from a fresh model. The log must have their symbols, and no others. */
  recode(length: number, properties: LzmaProperties): void {
    this.reset(properties)
    this.coder.restart()
    this.arena.kernels.recodeLog(this.window.position - length)
  }

  encodeEndMarker(): void {
    this.arena.kernels.encodeEndMarker()
  }

  close(): void {
    this.arena.close()
  }

  private configure(): void {
    const { dictSize, niceLen, mode, isThorough } = this.settings
    Object.assign(this.arena.registers, { dictSize, niceLen, isOptimal: mode === 'normal', isThorough })
  }
}

/** The bytes an LZMA encoder holds once its input has filled the dictionary. */
export function lzmaEncoderMemory(settings: LzmaSettings): number {
  const prices = settings.mode === 'normal' ? Priced.Size * Int32Array.BYTES_PER_ELEMENT : 0
  const { tableSizes, fixedSize } = finderTables(settings)
  const finder = tableSizes.reduce((sum, size) => sum + size, fixedSize)
  return (
    inputWindowSize(settings.dictSize) +
    finder +
    RangeOutput.Size +
    prices +
    (settings.choosesProperties ? PROPERTY_CHOOSER_MEMORY : 0) +
    modelSize(LZMA2_MAX_LITERAL_BITS)
  )
}
