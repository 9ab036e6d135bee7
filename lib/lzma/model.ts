import { Probability, Table } from './constants.js'
import { LZMA2_MAX_LITERAL_BITS, type LzmaProperties } from './properties.js'

/** How many probabilities a model has, given `lc + lp`. */
export function modelSize(literalBits: number): number {
  return Table.Literal + (Table.LiteralSize << literalBits)
}

/**
 * The probabilities of whichever model is active. Coding is synchronous, so all coders of a thread can share
 * one array, whose address and length the engine then compiles into the kernels as constants. It is replaced
 * only for a model larger than LZMA2 allows.
 */
export const workspace: { probabilities: Uint16Array } = {
  probabilities: /* @__PURE__ */ new Uint16Array(/* @__PURE__ */ modelSize(LZMA2_MAX_LITERAL_BITS)),
}

let active: Model | undefined

/** What encoder and decoder both know about the data so far: probabilities, state, and the last four distances. */
export class Model {
  state: number = 0
  rep0: number = 0
  rep1: number = 0
  rep2: number = 0
  rep3: number = 0
  lc: number = 0
  literalPositionMask: number = 0
  positionMask: number = 0
  private size: number = 0
  /** The probabilities while another model is active. */
  private parked: Uint16Array | undefined = undefined

  /** Forgets everything, and leaves the model active. */
  reset({ lc, lp, pb }: LzmaProperties): void {
    this.state = this.rep0 = this.rep1 = this.rep2 = this.rep3 = 0
    this.lc = lc
    this.literalPositionMask = (1 << lp) - 1
    this.positionMask = (1 << pb) - 1
    this.size = modelSize(lc + lp)
    this.parked = undefined
    this.activate()
    if (workspace.probabilities.length < this.size) workspace.probabilities = new Uint16Array(this.size)
    workspace.probabilities.fill(Probability.Even, 0, this.size)
  }

  /** Puts this model's probabilities in the workspace. Needed whenever other code may have run. */
  activate(): void {
    if (active === this) return
    active?.park()
    if (this.parked) workspace.probabilities.set(this.parked)
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- records the workspace's owner
    active = this
  }

  /** Where the probabilities for the literal at `position` start. */
  literalTable(position: number, previousByte: number): number {
    const context = ((position & this.literalPositionMask) << this.lc) + (previousByte >> (8 - this.lc))
    return Table.Literal + context * Table.LiteralSize
  }

  close(): void {
    if (active === this) active = undefined
  }

  private park(): void {
    this.parked ??= new Uint16Array(this.size)
    this.parked.set(workspace.probabilities.subarray(0, this.size))
  }
}
