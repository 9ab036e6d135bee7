import { Distance, Length, Table } from '../constants.js'

/** The encoder works in spans: it chooses the symbols for a stretch of input, then codes them. */
export const enum Span {
  /** A span's symbols start within its horizon, which is at most this long. */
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
  /** With this much input at hand, a span cannot tell where the input ends, so cuts do not show. */
  Full = Span.MaxLength + Finder,
  /** Zeros after the last input, for reads of whole words and hashes. */
  Padding = 320,
}

export const enum RangeOutput {
  Size = 64 << 10,
  /** What finishing adds. */
  TailSize = 4,
}

/** The models that choose `lc`, `lp` and `pb`, and the log of the matches that they price. */
export const enum Shadow {
  Count = 8,
  Size = Table.Literal + (Table.LiteralSize << 4),
  /** An entry of the log is a position, twice a length plus `isNew`, and a distance. */
  EntrySize = 3,
  /** No span starts once the log has this much. It has room for one more, in which every byte may be a short rep. */
  FullLog = EntrySize * (16 << 10),
  LogSize = FullLog + EntrySize * Span.MaxLength,
}

/** Where each group starts in the table of prices. */
export const enum Priced {
  /** A row for each slot, with the slot's even bits: for the lengths 2, 3 and 4, then repeated for longer ones. */
  Slot = 0,
  SlotRow = 8,
  /** The bits after the slot: by distance below 128, then by the lowest four bits. */
  ExtraBits = Slot + 64 * SlotRow,
  /** A row by length for each position state. */
  MatchLength = ExtraBits + Distance.FirstAligned + 16,
  LengthRow = Length.Max + 1,
  RepLength = MatchLength + 16 * LengthRow,
  /** With room for a wide load at the last length. */
  Size = RepLength + 16 * LengthRow + 4,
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
  MaxHashLength = 272,
  MaxRungs = 18,
  MaxColumns = 22,
}
