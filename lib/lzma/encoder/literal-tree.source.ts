import { followsMatch } from '../state.source.js'

// After a match, the byte that would have continued it is a prediction of the next literal. As long as the
// literal's bits agree with it, each predicted bit selects one of two trees. From then on the plain tree serves.

/** The bits in which a literal differs from its prediction. Where there is none, they differ from the start. */
export function literalSurprises(byte: number, predicted: number, state: number): number {
  return (byte ^ predicted) | (0x100 & ~followsMatch(state))
}

/** Where the tree for the bit `place` of a literal starts, within the literal's table. */
function literalTree(surprises: number, predicted: number, place: number): number {
  return (0x100 + ((predicted << (8 - place)) & 0x100)) & (((surprises >> (place + 1)) - 1) >> 31)
}

/** The decision for the bit `place` of a literal. Shifting out the lower bits leaves its node, doubled, plus the bit. */
export function literalDecision(
  table: number,
  byte: number,
  predicted: number,
  surprises: number,
  place: number,
): number {
  return ((table + literalTree(surprises, predicted, place)) << 1) + ((byte | 0x100) >> place)
}

/** Lane `i` is `value << i`. Lanes cannot be shifted by different counts, but they can be multiplied. */
export function staggered(value: number): v128 {
  return i16x8.mul(i16x8.splat(i16(value)), i16x8(1, 2, 4, 8, 16, 32, 64, 128))
}

/**
 * All eight {@link literalDecision}s at once, highest bit first.
 * @inline
 */
export function literalDecisions(table: number, byte: number, predicted: number, surprises: number): v128 {
  const agrees = i16x8.eq(i16x8.shr_u(staggered(surprises), 8), i16x8.splat(0))
  const oneTree = i16x8.splat(0x200)
  const trees = v128.and(i16x8.add(oneTree, v128.and(i16x8.shl(staggered(predicted), 2), oneTree)), agrees)
  return i16x8.add(i16x8.add(trees, i16x8.splat(i16(table << 1))), i16x8.shr_u(staggered(byte | 0x100), 7))
}
