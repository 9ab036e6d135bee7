// One table of a ladder: the latest position for each hash. An entry is the position's stamp plus a scrambled
// copy of the hash. The difference of two entries is thus their distance if the hashes are equal, and most likely
// far too large if not, so a collision is seen without a look at the window.
import { isBelow } from '../../kernels/integers.source.js'
import { owned, scratch, WASM } from '../../kernels/language.source.js'
import { Batch } from '../encoder/limits.js'
import { hashes, sample } from './batch.source.js'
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
  const added = bits - oldBits

  /** A slot is the top bits of a hash, so each old entry stands for all the slots that it splits into. */
  function plainSplit(): void {
    for (let slot = (1 << bits) - 1; slot > 0; slot--) table[slot] = table[slot >> added]
  }

  /** The same for WebAssembly, four slots at a time. */
  function tunedSplit(): void {
    if (added === 1) {
      for (let at = (2 << bits) - 16; at >= 0; at -= 16) {
        const old = read<v128>(table, at)
        write<v128>(table, 2 * at + 16, i32x4.shuffle(old, old, 2, 2, 3, 3))
        write<v128>(table, 2 * at, i32x4.shuffle(old, old, 0, 0, 1, 1))
      }
    } else {
      for (let at = (4 << bits) - 16; at >= 0; at -= 16)
        write<v128>(table, at, i32x4.splat(table[at >> (added + 2)]))
    }
  }

  if (WASM) tunedSplit()
  else if (oldBits === 0) table.fill(0, 0, 1 << bits)
  else plainSplit()
}

/**
 * Inserts a batch of `length` positions, whose first has `stamp`, into a table of `2 ** bits` entries. If `count`
 * is less, it inserts only that many, which the sample lists. Writes the distance to each one's predecessor to
 * the cells from `column` on, and -1 after the last.
 */
function plainFillRung(
  table: Int32Array,
  bits: number,
  stamp: number,
  length: number,
  count: number,
  column: number,
): void {
  const shift = 32 - bits

  /** Makes a row the `i`th to go in. */
  function insert(i: number, row: number): void {
    const hash = hashes[row]
    const entry = (Math.imul(hash, Hash.Multiplier) + stamp + row) | 0
    cells[column + i] = entry + ~table[hash >>> shift]
    table[hash >>> shift] = entry
  }

  touchAhead(table, bits, length, count, column)
  if (count < length) for (let i = 0; i < count; i++) insert(i, sample[i])
  else for (let i = 0; i < count; i++) insert(i, i)
  cells[column + count] = -1
}

/** For each position that goes in: where in the table, in bytes, and its entry. */
const slots: Int32Array = scratch(Int32Array, Batch.ColumnSize)
const entries: Int32Array = scratch(Int32Array, Batch.ColumnSize)

/** {@link plainFillRung} for WebAssembly. It notes all slots and entries first, and then goes to the table. */
function tunedFillRung(
  table: Int32Array,
  bits: number,
  stamp: number,
  length: number,
  count: number,
  column: number,
): void {
  const shift = 32 - bits

  function note(i: number, row: number): void {
    const hash = hashes[row]
    const entry = (Math.imul(hash, Hash.Multiplier) + stamp + row) | 0
    slots[i] = (hash >>> shift) << 2
    entries[i] = entry
  }

  function exchange(at: number): void {
    const slot = read<number>(slots, at)
    const entry = read<number>(entries, at)
    write<number>(cells, 4 * column + at, entry + ~read<number>(table, slot))
    write<number>(table, slot, entry)
  }

  if (count < length) for (let i = 0; i < count; i++) note(i, sample[i])
  else {
    let stamps = i32x4.add(i32x4.splat(stamp), i32x4(0, 1, 2, 3))
    const four = i32x4.splat(4)
    const multiplier = i32x4.splat(Hash.Multiplier)
    for (let at = 0; at < 4 * length; at += 16) {
      const hash = read<v128>(hashes, at)
      write<v128>(slots, at, i32x4.shl(i32x4.shr_u(hash, shift), 2))
      write<v128>(entries, at, i32x4.add(i32x4.mul(hash, multiplier), stamps))
      stamps = i32x4.add(stamps, four)
    }
  }

  touchAhead(table, bits, length, count, column)
  let at = 0
  for (; at + 16 <= 4 * count; at += 16) {
    // unrolled
    for (let next = 0; next < 4; next++) exchange(at + 4 * next)
  }
  for (; at < 4 * count; at += 4) exchange(at)
  cells[column + count] = -1
}

export const fillRung = WASM ? tunedFillRung : plainFillRung

/**
 * Only loads what {@link fillRung} is about to need, which affects nothing but the speed. The shorter the loop that
 * loads from the table, the more of its cache misses overlap.
 */
function touchAhead(table: Int32Array, bits: number, length: number, count: number, column: number): void {
  if (bits < Cached.FirstLargeBits) return
  // The distances of the batch before tell whether this one will miss the cache.
  let farCount = 0
  for (let i = 0; i < count; i += 64) farCount += +(cells[column + i] >>> Cached.NearBits !== 0)
  if (farCount <= count >> 8) return
  const shift = 32 - bits
  let touched = 0

  function plainTouch(): void {
    if (count < length) for (let i = 0; i < count; i++) touched |= table[hashes[sample[i]] >>> shift]
    else {
      for (let i = 0; i + 4 <= count; i += 4) {
        // unrolled
        for (let next = 0; next < 4; next++) touched |= table[hashes[i + next] >>> shift]
      }
    }
  }

  /** {@link tunedFillRung} has noted the slots already. */
  function tunedTouch(): void {
    for (let i = 0; i + 4 <= count; i += 4) {
      // unrolled
      for (let next = 0; next < 4; next++) touched |= read<number>(table, slots[i + next])
    }
  }

  if (WASM) tunedTouch()
  else plainTouch()
  // The store keeps the loads alive.
  cells[column + count] = touched
}

// For each choice among four rows, with a bit for each row: how many are kept before each, and which are kept.
const keptBefore: Int32Array = scratch(Int32Array, 16 * 4)
const keptRows: Int32Array = scratch(Int32Array, 16 * 4)

export function prepareThinning(): void {
  for (let choice = 0; choice < 16; choice++) {
    let kept = 0
    for (let row = 0; row < 4; row++) {
      keptBefore[4 * choice + row] = kept
      keptRows[4 * choice + kept] = row
      kept += (choice >> row) & 1
    }
  }
}

/**
 * Keeps about one in `2 ** halvings` of `count` rows in the sample, and returns how many. `isFirst`: they are all of
 * the batch. The hash decides, so equal bytes are kept in every place or in none. The column gets, for each one, the
 * index in the sample of the first kept row from there on.
 */
export function thinBatch(count: number, column: number, isFirst: boolean, halvings: number): number {
  // The low bits decide, because the top ones choose the slot in a table.
  const mask = (1 << halvings) - 1
  let kept = 0

  function thin(i: number, row: number): void {
    cells[column + i] = kept
    sample[kept] = row
    kept += +((hashes[row] & mask) === mask)
  }

  function plainThinAll(): void {
    for (let row = 0; row < count; row++) thin(row, row)
  }

  /** The same for WebAssembly, four rows at a time. */
  function tunedThinAll(): void {
    const masks = i32x4.splat(mask)
    let row = 0
    for (; row + 4 <= count; row += 4) {
      const choice = i32x4.bitmask(i32x4.eq(v128.and(read<v128>(hashes, 4 * row), masks), masks))
      write<v128>(
        cells,
        4 * (column + row),
        i32x4.add(i32x4.splat(kept), read<v128>(keptBefore, 16 * choice)),
      )
      write<v128>(sample, 4 * kept, i32x4.add(i32x4.splat(row), read<v128>(keptRows, 16 * choice)))
      kept += popcnt<number>(choice)
    }
    for (; row < count; row++) thin(row, row)
  }

  const thinAll = WASM ? tunedThinAll : plainThinAll
  if (isFirst) thinAll()
  else for (let i = 0; i < count; i++) thin(i, sample[i])
  cells[column + count] = kept
  return kept
}

/** Keeps those of `count` rows in the sample that have a distance below `reach` in a column, and returns how many. */
export function keepMatched(count: number, column: number, reach: number): number {
  let kept = 0
  for (let i = 0; i < count; i++) {
    const row = sample[i]
    sample[kept] = row
    kept += +isBelow(cells[column + row], reach)
  }
  return kept
}

/** Moves the distances of a sample of `count` rows to those rows of a column. The others, up to `length`, get none. */
export function spreadColumn(count: number, length: number, column: number): void {
  if (count === length) return
  for (let row = count; row < length; row++) cells[column + row] = -1
  for (let i = count - 1; i >= 0; i--) {
    const distance = cells[column + i]
    cells[column + i] = -1
    cells[column + sample[i]] = distance
  }
}
