import { batch } from './batch.js'
import { Hash } from './match-finder.js'

const enum Table {
  /** A table with fewer bits stays in the processor's cache. */
  FirstLargeBits = 17,
  /** So does an entry that was used fewer than `2 ** NearBits` bytes ago. */
  NearBits = 14,
}

/**
 * Inserts the batch into a table of `2 ** bits` entries, which are as in `Rung`. Writes the distance to each
 * position's predecessor, and -1 after the last.
 */
export function fillRung(
  table: Int32Array,
  bits: number,
  count: number,
  origin: number,
  distances: Int32Array,
): void {
  const hashes = batch.hashes
  const positions = batch.positions
  const shift = 32 - bits

  // The distances of the batch before tell whether this one will miss the cache. They affect only the speed.
  let farCount = 0
  if (bits >= Table.FirstLargeBits) {
    for (let i = 0; i < count; i += 64) farCount += +(distances[i] >>> Table.NearBits !== 0)
  }

  // The shorter a loop, the more of its cache misses overlap, so this one only loads. The store keeps it alive.
  if (farCount > count >> 8) {
    let touched = 0
    for (let i = 0; i + 4 <= count; i += 4) {
      // unrolled
      for (let next = 0; next < 4; next++) touched |= table[(hashes[i + next] >>> shift) | 0]
    }
    distances[count] = touched
  }

  for (let i = 0; i < count; i++) {
    const hash = hashes[i]
    const slot = (hash >>> shift) | 0
    const entry = (Math.imul(hash, Hash.Multiplier) + origin + positions[i]) | 0
    distances[i] = entry + ~table[slot]
    table[slot] = entry
  }
  distances[count] = -1
}
