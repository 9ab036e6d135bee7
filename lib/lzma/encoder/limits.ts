import { Distance, Length } from '../constants.js'

/** The encoder works in segments: it chooses the symbols for a stretch of input, then codes them. */
export const enum Segment {
  /** A segment's symbols start within its horizon, which is at most this long. */
  MaxHorizon = 4096,
  /** A match, a literal and another match may be chosen as one step, and so cross the horizon together. */
  MaxOvershoot = 2 * Length.Max + 1,
  MaxLength = MaxHorizon + MaxOvershoot,
  /** The horizon that surely fits in 1 KiB of output: the longest symbol has 20 bytes, and stands for two or more. */
  InputPerKib = 102,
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

export const enum RangeOutput {
  Size = 64 << 10,
  /** What finishing adds. */
  TailSize = 4,
}

/** Where each group starts in the table of prices. */
export const enum Priced {
  /** By length state and slot, with the slot's even bits. */
  Slot = 0,
  /** The bits after the slot: by distance below 128, then by the lowest four bits. */
  ExtraBits = Slot + 4 * 64,
  /** A row by length for each position state. */
  MatchLength = ExtraBits + Distance.FirstAligned + 16,
  LengthRow = Length.Max + 1,
  RepLength = MatchLength + 16 * LengthRow,
  Size = RepLength + 16 * LengthRow,
}

/** The two tables of a hash chain or a binary tree. */
export const enum HashedTable {
  Heads = 0,
  Links = 1,
  /** The most bits of the heads for strings that are shorter than the hashed length. */
  ShortHeadBits = 16,
}

/** A ladder takes in the input a batch at a time. */
export const enum Batch {
  Size = 4096,
  /** A batch's results are columns with a row for each position. The padding holds an end mark, and spreads the cache sets. */
  ColumnSize = Size + 16,
  MaxRungs = 10,
  MaxColumns = 12,
}
