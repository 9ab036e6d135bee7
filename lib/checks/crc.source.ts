import { fields, scratch, WASM } from '../kernels/language.source.js'
import { byteAt, window, wordAt } from '../kernels/window.source.js'
import { Feed } from './check.js'

/** The remainder so far. CRC32 has only the low half. */
export const remainder = fields({ low: 0, high: 0 })

/** The generator polynomials, lowest power in the highest bit. */
const enum Polynomial {
  Crc32 = 0xedb88320 | 0,
  Crc64Low = 0xd7870f42 | 0,
  Crc64High = 0xc96c5795 | 0,
}

/** Fewer bytes than this, such as a header, go bit by bit. They are not worth filling a table for. */
const enum Sliced {
  MinLength = 32,
}

const enum Fold {
  /** No gap of {@link fold} is longer. */
  Reach = 976,
}

/** `Fold.Reach` zeros, and then the bytes that {@link fold} has taken away. */
const folded: Uint8Array = scratch(Uint8Array, Fold.Reach + Feed.Size)

/** Entry `256 * n + byte` is the remainder of `byte` followed by `n` zero bytes. */
const table32: Int32Array = scratch(Int32Array, 16 * 256)
/** The same for `n` up to 7, with two elements for each entry, the low half first. */
const table64: Int32Array = scratch(Int32Array, 2 * 8 * 256)
/** Whether each of the two is filled. */
const isFilled: Uint8Array = scratch(Uint8Array, 2)

export function prepare(): void {
  isFilled[0] = 0
  isFilled[1] = 0
  if (WASM) for (let at = 0; at < Fold.Reach; at++) folded[at] = 0
}

/** The definition: divides by the polynomial, a bit at a time. */
function divideByte(byte: number, polynomialLow: number, polynomialHigh: number): void {
  let low = remainder.low ^ byte
  let high = remainder.high
  for (let bit = 0; bit < 8; bit++) {
    const ifOdd = -(low & 1)
    low = ((low >>> 1) | (high << 31)) ^ (ifOdd & polynomialLow)
    high = (high >>> 1) ^ (ifOdd & polynomialHigh)
  }
  remainder.low = low
  remainder.high = high
}

/** `isWide` is 1 for a table with two elements for each entry. */
function fillTable(table: Int32Array, isWide: number, polynomialLow: number, polynomialHigh: number): void {
  const low = remainder.low
  const high = remainder.high
  for (let entry = 0; entry < (16 * 256) >> isWide; entry++) {
    const lowestBit = entry & -entry & 0xff
    const at = entry << isWide
    if (lowestBit === (entry & 0xff)) {
      // A single bit, or none: one more zero byte than in the row before.
      const before = (entry - 256) << isWide
      remainder.low = entry < 256 ? entry : table[before]
      remainder.high = entry < 256 ? 0 : table[before + isWide] & -isWide
      divideByte(0, polynomialLow, polynomialHigh)
      table[at + isWide] = remainder.high
      table[at] = remainder.low
    } else {
      // The remainder of a sum is the sum of the remainders.
      const bitAt = ((entry & ~0xff) | lowestBit) << isWide
      const restAt = (entry - lowestBit) << isWide
      table[at + isWide] = table[bitAt + isWide] ^ table[restAt + isWide]
      table[at] = table[bitAt] ^ table[restAt]
    }
  }
  remainder.low = low
  remainder.high = high
  isFilled[isWide] = 1
}

/** The entry for byte `place` of a word that `following` more bytes come after. */
function entryOf(word: number, place: number, following: number): number {
  return 256 * (following + 3 - place) + ((word >>> (8 * place)) & 0xff)
}

function wordRemainder32(word: number, following: number): number {
  return (
    table32[entryOf(word, 0, following)] ^
    table32[entryOf(word, 1, following)] ^
    (table32[entryOf(word, 2, following)] ^ table32[entryOf(word, 3, following)])
  )
}

/** Goes on with the CRC32 over the first `length` bytes of the window, which it may overwrite. */
export function updateCrc32(length: number): void {
  let at = WASM ? fold(length, 0) : 0
  if (length >= Sliced.MinLength) {
    if (isFilled[0] === 0) fillTable(table32, 0, Polynomial.Crc32, 0)
    let low = remainder.low
    for (; at + 16 <= length; at += 16) {
      const first = wordAt(at) ^ low
      low = 0
      // unrolled
      for (let word = 0; word < 3; word++) {
        const later = wordAt(at + 4 * (word + 1))
        low ^= wordRemainder32(later, 8 - 4 * word)
      }
      low ^= wordRemainder32(first, 12)
    }
    remainder.low = low
  }
  for (; at < length; at++) divideByte(byteAt(at), Polynomial.Crc32, 0)
}

/** The same for CRC64. With two halves to look up for each byte, it does best with 8 bytes a round. */
export function updateCrc64(length: number): void {
  let at = WASM ? fold(length, 1) : 0
  if (length >= Sliced.MinLength) {
    if (isFilled[1] === 0) fillTable(table64, 1, Polynomial.Crc64Low, Polynomial.Crc64High)
    let low = remainder.low
    let high = remainder.high
    for (; at + 8 <= length; at += 8) {
      const first = wordAt(at) ^ low
      const second = wordAt(at + 4) ^ high
      low = 0
      high = 0
      // unrolled
      for (let place = 0; place < 4; place++) {
        const firstAt = entryOf(first, place, 4) << 1
        const secondAt = entryOf(second, place, 0) << 1
        low ^= table64[firstAt] ^ table64[secondAt]
        high ^= table64[firstAt + 1] ^ table64[secondAt + 1]
      }
    }
    remainder.low = low
    remainder.high = high
  }
  for (; at < length; at++) divideByte(byteAt(at), Polynomial.Crc64Low, Polynomial.Crc64High)
}

/** @inline */
function foldedBefore(at: number, gap: number): v128 {
  return read<v128>(folded, at + (Fold.Reach - gap))
}

/**
 * Shortens the first `length` bytes of the window to about `Fold.Reach` that have the same remainder, and returns
 * where those start. This takes only XOR, 16 bytes at a time, so it is for WebAssembly only.
 *
 * A byte, together with copies of it at certain gaps after it, is a multiple of the polynomial. So the byte can be
 * taken away, if it is added to the bytes at those gaps. The gaps are from a search for multiples with few terms.
 */
function fold(length: number, isCrc64: number): number {
  let start = 0
  if (length >= 2 * Fold.Reach) {
    const end = length & ~15
    start = end - Fold.Reach
    window.setInt32(0, wordAt(0) ^ remainder.low, true)
    window.setInt32(4, wordAt(4) ^ remainder.high, true)
    remainder.low = 0
    remainder.high = 0
    for (let at = 0; at < end; at += 16) {
      let sum: v128 = read<v128>(window, at)
      if (isCrc64 !== 0) {
        sum = v128.xor(sum, v128.xor(foldedBefore(at, 974), foldedBefore(at, 925)))
        sum = v128.xor(sum, v128.xor(foldedBefore(at, 780), foldedBefore(at, 754)))
        sum = v128.xor(sum, v128.xor(foldedBefore(at, 720), foldedBefore(at, 692)))
        sum = v128.xor(sum, v128.xor(foldedBefore(at, 384), foldedBefore(at, 283)))
        sum = v128.xor(sum, foldedBefore(at, 272))
      } else {
        sum = v128.xor(sum, v128.xor(foldedBefore(at, 307), foldedBefore(at, 252)))
        sum = v128.xor(sum, v128.xor(foldedBefore(at, 214), foldedBefore(at, 197)))
        sum = v128.xor(sum, foldedBefore(at, 163))
      }
      if (at < start) write<v128>(folded, at + Fold.Reach, sum)
      else {
        write<v128>(window, at, sum)
        write<v128>(folded, at + Fold.Reach, i32x4.splat(0))
      }
    }
  }
  return start
}
