import { SymbolSize } from '../constants.js'

export const STAGED_INPUT_SIZE = 16 << 10

/** The input of whichever decoder is running, shared for the same reason as the model's workspace. */
export const stagedInput: Uint8Array = /* @__PURE__ */ new Uint8Array(STAGED_INPUT_SIZE + SymbolSize.Max)

/** What the symbol loop keeps between calls, besides the model and the window. */
export class Registers {
  /** `range` and `code` are unsigned 32-bit numbers, kept as int32. */
  range: number = -1
  code: number = 0
  /** The next byte of {@link stagedInput}. */
  inPos: number = 0
  /** Bytes still to copy of a decoded match, whose distance is the model's `rep0`. */
  pendingLength: number = 0
}
