// One table of a ladder: the latest position for each hash. An entry is the position's stamp plus a scrambled
// copy of the hash. The difference of two entries is thus their distance if the hashes are equal, and most likely
// far too large if not, so a collision is seen without a look at the window.
import { owned } from '../../kernels/language.source.js'
import { Batch } from '../encoder/limits.js'
import { registers } from '../encoder/registers.source.js'
import { hashes, positions } from './batch.source.js'
import { Hash } from './matches.source.js'

/**
 * The results of the batch, in columns. Each rung has one of distances, valid or not. A rung that thins
 * has one before that, which leads from the rows of the rung below to its own.
 */
export const cells: Int32Array = owned(Int32Array, Batch.MaxColumns * Batch.ColumnSize)

const enum Cached {
  /** A table with fewer bits stays in the processor's cache. */
  FirstLargeBits = 17,
  /** So does an entry that was used fewer than `2 ** NearBits` bytes ago. */
  NearBits = 14,
}

/** Takes a table from `2 ** oldBits` entries, or from none, to `2 ** bits`. */
export function growRung(table: Int32Array, oldBits: number, bits: number): void {
  if (oldBits === 0) table[0] = 0
  // A slot is the top bits of a hash, so each old entry stands for all the slots that it splits into.
  for (let slot = (1 << bits) - 1; slot > 0; slot--) table[slot] = table[slot >> (bits - oldBits)]
}

/**
 * Inserts the batch into a table of `2 ** bits` entries. Writes the distance to each position's predecessor to
 * the cells from `column` on, and -1 after the last.
 */
export function fillRung(table: Int32Array, bits: number, count: number, column: number): void {
  const shift = 32 - bits
  const origin = registers.origin

  // The distances of the batch before tell whether this one will miss the cache. They affect only the speed.
  let farCount = 0
  if (bits >= Cached.FirstLargeBits) {
    for (let i = 0; i < count; i += 64) farCount += +(cells[column + i] >>> Cached.NearBits !== 0)
  }

  // The shorter a loop, the more of its cache misses overlap, so this one only loads. The store keeps it alive.
  if (farCount > count >> 8) {
    let touched = 0
    for (let i = 0; i + 4 <= count; i += 4) {
      // unrolled
      for (let next = 0; next < 4; next++) touched |= table[hashes[i + next] >>> shift]
    }
    cells[column + count] = touched
  }

  for (let i = 0; i < count; i++) {
    const hash = hashes[i]
    const slot = hash >>> shift
    const entry = (Math.imul(hash, Hash.Multiplier) + origin + positions[i]) | 0
    cells[column + i] = entry + ~table[slot]
    table[slot] = entry
  }
  cells[column + count] = -1
}

/**
 * Keeps about half of the batch, and returns their count. The hash decides, so equal bytes are kept in every
 * place or in none. The column gets, for each old row, the new row of the first kept one from there on.
 */
export function thinBatch(count: number, column: number): number {
  let kept = 0
  for (let i = 0; i < count; i++) {
    const hash = hashes[i]
    cells[column + i] = kept
    hashes[kept] = hash
    positions[kept] = positions[i]
    kept += 1 + (hash >> 31)
  }
  cells[column + count] = kept
  return kept
}
