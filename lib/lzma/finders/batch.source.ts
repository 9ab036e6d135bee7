import { rotateLeft } from '../../kernels/integers.source.js'
import { scratch, WASM } from '../../kernels/language.source.js'
import { window, wordAt } from '../../kernels/window.source.js'
import { Batch } from '../encoder/limits.js'
import { Hash } from './matches.source.js'

// The positions that are being inserted into a ladder, and a hash of the bytes at each.

export const hashes: Int32Array = scratch(Int32Array, Batch.ColumnSize)
export const positions: Int32Array = scratch(Int32Array, Batch.ColumnSize)

/** The words at `position` and at the three positions after it. */
function fourWordsAt(position: number): v128 {
  return i8x16.swizzle(read<v128>(window, position), i8x16(0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6))
}

/** Starts with `count` positions from `start` on, and hashes of their first `length` bytes: at most 4. */
export function beginBatch(start: number, count: number, length: number): void {
  const unusedBits = 32 - 8 * length
  if (WASM) {
    let four = i32x4.add(i32x4.splat(start), i32x4(0, 1, 2, 3))
    for (let i = 0; i < count; i += 4) {
      write<v128>(positions, 4 * i, four)
      four = i32x4.add(four, i32x4.splat(4))
      write<v128>(
        hashes,
        4 * i,
        i32x4.mul(i32x4.shl(fourWordsAt(start + i), unusedBits), i32x4.splat(Hash.Multiplier)),
      )
    }
  } else {
    for (let i = 0; i < count; i++) {
      positions[i] = start + i
      hashes[i] = Math.imul(wordAt(start + i) << unusedBits, Hash.Multiplier)
    }
  }
}

/** Makes hashes of `from` bytes into hashes of `to` bytes. `isDense`: the positions follow each other. */
export function lengthenHashes(count: number, from: number, to: number, isDense: boolean): void {
  for (let offset = from; offset < to; offset += 4) {
    const mask = -1 >>> (8 * Math.max(0, offset + 4 - to))
    if (WASM && isDense) mixDenseWords(count, positions[0] + offset, mask)
    else mixWords(count, offset, mask)
  }
}

function mixWords(count: number, offset: number, mask: number): void {
  for (let i = 0; i < count; i++) {
    const hash = hashes[i]
    hashes[i] = Math.imul(rotateLeft(hash, 13) + (wordAt(positions[i] + offset) & mask), Hash.Multiplier)
  }
}

function mixDenseWords(count: number, start: number, mask: number): void {
  for (let i = 0; i < count; i += 4) {
    const old = read<v128>(hashes, 4 * i)
    const rotated = v128.or(i32x4.shl(old, 13), i32x4.shr_u(old, 19))
    const words = v128.and(fourWordsAt(start + i), i32x4.splat(mask))
    write<v128>(hashes, 4 * i, i32x4.mul(i32x4.add(rotated, words), i32x4.splat(Hash.Multiplier)))
  }
}
