// The positions that are being inserted into a ladder, and a hash of the bytes at each. A row is the offset of a
// position in the batch.
import { rotateLeft } from '../../kernels/integers.source.js'
import { scratch, WASM } from '../../kernels/language.source.js'
import { window, wordAt } from '../../kernels/window.source.js'
import { Batch } from '../encoder/limits.js'
import { Hash } from './matches.source.js'

/** By row. A long hash is made of the shorter ones of later rows, so there are more rows than the batch has. */
export const hashes: Int32Array = scratch(Int32Array, Batch.ColumnSize + Batch.MaxHashLength)
/** The rows that the rungs take, once they take only a sample. */
export const sample: Int32Array = scratch(Int32Array, Batch.ColumnSize)

/** Hashes the first `length` bytes, at most 4, at `count` positions from `start` on. */
function plainBeginHashes(start: number, count: number, length: number): void {
  const unusedBits = 32 - 8 * length
  for (let row = 0; row < count; row++)
    hashes[row] = Math.imul(wordAt(start + row) << unusedBits, Hash.Multiplier)
}

/** {@link plainBeginHashes} for WebAssembly, four rows at a time. */
function tunedBeginHashes(start: number, count: number, length: number): void {
  const unusedBits = 32 - 8 * length
  for (let row = 0; row < count; row += 4) {
    const bytes = read<v128>(window, start + row)
    const words = i8x16.shuffle(bytes, bytes, 0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6)
    write<v128>(hashes, 4 * row, i32x4.mul(i32x4.shl(words, unusedBits), i32x4.splat(Hash.Multiplier)))
  }
}

export const beginHashes = WASM ? tunedBeginHashes : plainBeginHashes

/** Has the first `count` hashes cover `more` further bytes, which may be as many as they cover now. */
function plainLengthenHashes(count: number, more: number): void {
  for (let row = 0; row < count; row++) {
    const first = hashes[row]
    hashes[row] = Math.imul(rotateLeft(first, 13) + hashes[row + more], Hash.Multiplier)
  }
}

/** {@link plainLengthenHashes} for WebAssembly, four rows at a time. */
function tunedLengthenHashes(count: number, more: number): void {
  const multiplier = i32x4.splat(Hash.Multiplier)
  for (let at = 0; at < 4 * count; at += 16) {
    const first = read<v128>(hashes, at)
    const rotated = v128.or(i32x4.shl(first, 13), i32x4.shr_u(first, 19))
    write<v128>(hashes, at, i32x4.mul(i32x4.add(rotated, read<v128>(hashes, at + 4 * more)), multiplier))
  }
}

export const lengthenHashes = WASM ? tunedLengthenHashes : plainLengthenHashes
