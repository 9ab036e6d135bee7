import { fields, scratch } from '../../kernels/language.source.js'
import { byteAt } from '../../kernels/window.source.js'
import { Staged, SymbolSize } from '../constants.js'

/** The input of one call. A symbol that is tried may read past its end, and a wide load past that. */
export const stagedInput: Uint8Array = scratch(Uint8Array, Staged.Size + 2 * SymbolSize.Max)

/** What the symbol loop shares with `LzmaDecoder` and `Window`. */
export const registers = fields({
  /** `range` and `code` are unsigned. */
  range: 0,
  code: 0,
  /** The next byte of {@link stagedInput}. */
  inPos: 0,
  /** What is still to copy of a decoded match. */
  pendingLength: 0,
  pendingDistance: 0,
  /** Where in the window the next byte goes, and where the run ends. */
  position: 0,
  limit: 0,
  windowLength: 0,
  /** What to add to a negative position: the window's length once it has wrapped, else 0. */
  wrapLength: 0,
  /** Every valid distance is below this. */
  reach: 0,
})

/** The byte before `registers.position`, or 0 at the start. */
export function lastByte(): number {
  const after = registers.position + (registers.wrapLength & -+(registers.position === 0))
  return after === 0 ? 0 : byteAt(after - 1)
}
