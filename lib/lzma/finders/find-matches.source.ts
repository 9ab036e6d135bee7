import { findHashed, primeHashed } from './hashed-finder.source.js'
import { findOnLadder, isLadder, primeLadder } from './ladder.source.js'

/**
 * Fills `matchLengths` and `matchDistances` with matches of 2 to `limit` bytes, and returns their count.
 * Positions must rise from call to call; the finder catches up on those left out.
 * @inline
 */
export function findMatches(position: number, limit: number): number {
  if (isLadder()) return findOnLadder(position, limit)
  else return findHashed(position, limit)
}

/**
 * Takes in some of the input before the position that the finder has not seen, such as the history that a
 * segment starts with. Returns 0 once the rest is shorter than `Lookahead.Full`.
 */
export function primeFinder(): number {
  if (isLadder()) return primeLadder()
  else return primeHashed()
}
