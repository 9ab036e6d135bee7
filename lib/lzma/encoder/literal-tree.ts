import { followsMatch } from '../state.js'

// After a match, the byte that would have continued it is a prediction of the next literal. As long as the
// literal's bits agree with it, each predicted bit selects one of two trees. From then on the plain tree serves.

/** The bits in which a literal differs from its prediction. Where there is none, they differ from the start. */
export function literalSurprises(byte: number, predicted: number, state: number): number {
  return (byte ^ predicted) | (0x100 & ~followsMatch(state))
}

/** Where the tree for the bit `place` of a literal starts, within the literal's table. */
export function literalTree(surprises: number, predicted: number, place: number): number {
  return (0x100 + ((predicted << (8 - place)) & 0x100)) & (((surprises >> (place + 1)) - 1) >> 31)
}
