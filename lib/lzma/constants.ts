// These are `const enum`s because engines fold literals in hot loops, but load imported constants.

/** Lengths of matches. */
export const enum Length {
  Min = 2,
  Max = 273,
  /** The first length of the middle and of the high tree. */
  FirstMiddle = 10,
  FirstHigh = 18,
}

/** A distance is coded as a slot (its bit length and second bit), then its remaining bits. 0 is the last byte. */
export const enum Distance {
  /** Slots below this are the distance itself. */
  FirstSlotWithBits = 4,
  /** From this slot on only the lowest four bits have probabilities. */
  FirstAlignedSlot = 14,
  FirstAligned = 128,
  EndMarker = -1,
}

/** A probability is the chance of a 0 bit, out of 2048. Each bit moves it 1/32 of the way. */
export const enum Probability {
  Bits = 11,
  One = 2048,
  Even = 1024,
  MoveBits = 5,
}

export const enum Range {
  /** When these bits of the range are 0, a byte is shifted in or out. */
  TopByte = -0x1000000,
}

/** Offsets within the probabilities of a length. The two small trees exist once for each position state. */
export const enum LengthTable {
  IsLow = 0,
  IsMiddle = 1,
  Low = 2,
  Middle = Low + 16 * 8,
  High = Middle + 16 * 8,
  Size = High + 256,
}

/** Where each group of probabilities starts in the model. */
export const enum Table {
  /** By state and position state. */
  IsLiteral = 0,
  IsShortRep = IsLiteral + 12 * 16,
  /** By state. */
  IsNewDistance = IsShortRep + 12 * 16,
  IsRep0 = IsNewDistance + 12,
  IsRep1 = IsRep0 + 12,
  IsRep2 = IsRep1 + 12,
  /** A tree of 64 for each of the lengths 2, 3, 4 and longer. */
  DistanceSlot = IsRep2 + 12,
  DistanceBits = DistanceSlot + 4 * 64,
  DistanceAlign = DistanceBits + 128,
  MatchLength = DistanceAlign + 16,
  RepLength = MatchLength + LengthTable.Size,
  Literal = RepLength + LengthTable.Size,
  /** For each literal context: a plain tree, and one for either bit of the byte that the last match predicts. */
  LiteralSize = 0x300,
}

/** The state, 0 to 11, tells the kinds of the last few symbols. */
export const enum State {
  /** From here on, the last symbol was not a literal. */
  FirstAfterMatch = 7,
  LiteralThenMatch = FirstAfterMatch,
  LiteralThenRep = 8,
  LiteralThenShortRep = 9,
  MatchThenMatch = 10,
  MatchThenRep = 11,
}

/** No symbol takes more bytes than this from the range coder. */
export const enum SymbolSize {
  Max = 20,
}

/** Fast copies write up to this far past a match, so a decoder's window is that much longer than the dictionary. */
export const enum Overshoot {
  Bytes = 16,
}

/** How much input a decoder hands to its kernel at once. */
export const enum Staged {
  Size = 16 << 10,
}

/** What came of a symbol that was tried near the end of the input. */
export const enum SymbolOutcome {
  Decoded,
  /** It reads past the input. */
  Short,
  /** It is not the end marker, and there is no room for it. */
  Refused,
}
