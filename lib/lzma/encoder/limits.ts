import { Length } from '../constants.js'

/** The encoder works in segments: it chooses the symbols for a stretch of input, then codes them. */
export const enum Segment {
  /** A segment's symbols start within its horizon, which is at most this long. */
  MaxHorizon = 4096,
  /** A match, a literal and another match may be chosen as one step, and so cross the horizon together. */
  MaxOvershoot = 2 * Length.Max + 1,
  MaxLength = MaxHorizon + MaxOvershoot,
  /** The most output for each byte of the horizon: the longest symbol stands for two bytes or more. */
  MaxExpansion = 10,
  /** The most output for the step that crosses the horizon, and the range coder's last bytes. */
  MaxTail = 64,
}

export const enum Lookahead {
  /** How far past the position it is asked about a finder may read. */
  Finder = 4096 + 512,
  /** With this much input at hand, a segment cannot tell where the input ends, so cuts do not show. */
  Full = Segment.MaxLength + Finder,
  /** Zeros after the last input, for reads of whole words and hashes. */
  Padding = 256,
}
