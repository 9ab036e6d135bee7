import { isBelow, lesser, trailingZeros } from '../../kernels/integers.source.js'
import { growingTables, scratch, WASM } from '../../kernels/language.source.js'
import { window, wordAt } from '../../kernels/window.source.js'
import { Length } from '../constants.js'
import { Batch } from '../encoder/limits.js'
import { registers } from '../encoder/registers.source.js'

/** The matches of the last search, each longer than the one before. */
export const matchLengths: Int32Array = scratch(Int32Array, Length.Max)
export const matchDistances: Int32Array = scratch(Int32Array, Length.Max)

/** The rungs of a ladder, or else the heads and the links. */
export const tables: Int32Array[] = growingTables(Batch.MaxRungs)

/** Spreads the bits of a number upwards: about 2 ** 32 over the golden ratio, and odd. */
export const enum Hash {
  Multiplier = -0x61c8864f,
}

/**
 * How many bytes agree at two places, up to `limit`. It reads up to 32 bytes further.
 * @inline
 */
function plainCommonLength(earlier: number, later: number, limit: number): number {
  let length = 0
  let difference = wordAt(earlier) ^ wordAt(later)
  while (difference === 0 && length < limit) {
    length += 4
    difference = wordAt(earlier + length) ^ wordAt(later + length)
  }
  // The lowest set bit belongs to the first byte that differs.
  length += trailingZeros(difference) >> 3
  return lesser(length, limit)
}

/** A bit for each of the 16 bytes at two places, set where they differ. */
function differingBytes(earlier: number, later: number): number {
  return i8x16.bitmask(i8x16.eq(read<v128>(window, earlier), read<v128>(window, later))) ^ 0xffff
}

/**
 * {@link plainCommonLength} for WebAssembly, 16 bytes at a time.
 * @inline
 */
function tunedCommonLength(earlier: number, later: number, limit: number): number {
  let length = 0
  let difference = differingBytes(earlier, later)
  while (difference === 0 && length < limit) {
    length += 16
    difference = differingBytes(earlier + length, later + length)
  }
  length += trailingZeros(difference)
  return lesser(length, limit)
}

export const commonLength = WASM ? tunedCommonLength : plainCommonLength

/** How far the bytes from `start` on repeat those at a distance, up to `most`. It is 0 if the distance is out of reach. */
export function repeatedLength(start: number, distance: number, most: number): number {
  if (!isBelow(distance, Math.min(start, registers.dictSize))) return 0
  const length = commonLength(start - distance - 1, start, Math.min(most, registers.end - start))
  return length
}

/** The same, up to the greatest length of a match. */
export function lengthAt(position: number, distance: number): number {
  return repeatedLength(position, distance, Length.Max)
}
