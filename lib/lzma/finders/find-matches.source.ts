import { findHashed } from './hashed-finder.source.js'
import { findOnLadder, isLadder } from './ladder.source.js'

/**
 * Fills `matchLengths` and `matchDistances` with matches of 2 to `limit` bytes, and returns their count.
 * Positions must rise from call to call; the finder catches up on those left out.
 * @inline
 */
export function findMatches(position: number, limit: number): number {
  if (isLadder()) return findOnLadder(position, limit)
  else return findHashed(position, limit)
}
