// A match finder remembers where strings of bytes occurred, and tells the parser which of them a position repeats.
// The presets use the ladder, which has a hash table for each of several lengths. The hashed finders are the hash
// chains and binary trees that xz's options name. Both kinds leave their results in `matches.source.ts`, and
// `finder-tables.ts` sizes and reserves their memory.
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
