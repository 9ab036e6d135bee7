import { Probability } from './constants.js'

/**
 * A probability after its bit. `ifOne` is -1 for a 1, and 0 for a 0. Without a branch, this equals
 * `ifOne ? p - (p >> 5) : p + ((2048 - p) >> 5)`: both move `p` a 32nd of the way, to 31 or to 2048.
 */
export function adapted(probability: number, ifOne: number): number {
  return (
    (Math.imul(probability, 31) + (ifOne & (31 - Probability.One)) + Probability.One) >> Probability.MoveBits
  )
}
