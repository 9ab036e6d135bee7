import type { Converter, Sign } from '../filter.js'

/**
 * SPARC. It converts CALL, a big-endian word whose offset counts words.
 *
 *     01 | offset (30 bits)
 *
 * Two fixed bits would match a quarter of all words, so it is converted only if its offset fits in 23 bits with the
 * sign. The result wraps to 23 bits too, so decoding picks the same words.
 */
export function sparcConverter(sign: Sign): Converter {
  /** The CALL whose offset is the lowest 23 bits of `words`, extended by their sign. */
  const call = (words: number): number => 0x40000000 | (((words << 9) >> 9) & 0x3fffffff)
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at)
      if (word === call(word)) view.setInt32(at, call(word + sign * ((address + at) >>> 2)))
    }
    return at
  }
}
