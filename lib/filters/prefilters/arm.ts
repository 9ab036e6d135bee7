import type { Converter, Sign } from '../filter.js'

/**
 * 32-bit ARM. It converts BL with the condition "always", a little-endian word. The offset counts words from 8 bytes
 * past the instruction.
 *
 *     1110 1011 | offset (24 bits)
 */
export function armConverter(sign: Sign): Converter {
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true)
      if (word >>> 24 !== 0xeb) continue
      const target = word + sign * ((address + at + 8) >>> 2)
      view.setInt32(at, 0xeb000000 | (target & 0xffffff), true)
    }
    return at
  }
}

/**
 * Thumb. It converts BL, which is two little-endian halfwords and may start at any even address. The offset counts
 * halfwords from 4 bytes past the instruction.
 *
 *     first:   11110 | upper part of the offset (11 bits)
 *     second:  11111 | lower part of the offset (11 bits)
 */
export function armThumbConverter(sign: Sign): Converter {
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    for (; at + 4 <= end; at += 2) {
      // Read as one word, the first halfword is the lower half.
      const pair = view.getInt32(at, true)
      if ((pair & 0xf800f800) !== (0xf800f000 | 0)) continue
      const target = (((pair & 0x7ff) << 11) | ((pair >>> 16) & 0x7ff)) + sign * ((address + at + 4) >>> 1)
      view.setInt32(at, 0xf800f000 | ((target & 0x7ff) << 16) | ((target >>> 11) & 0x7ff), true)
      at += 2
    }
    return at
  }
}

/**
 * ARM64. It converts two little-endian instructions. The offset of BL counts words. ADRP loads the address of data,
 * and its offset counts pages of 4 KiB.
 *
 *     BL:    100101 | offset (26 bits)
 *     ADRP:  1 | lowest part of the offset (2 bits) | 10000 | rest of the offset (19 bits) | register (5 bits)
 *
 * Six fixed bits would match much that is no ADRP, so it is converted only if its offset is within 512 MiB.
 */
export function arm64Converter(sign: Sign): Converter {
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true)
      if (word >>> 26 === 0x25) {
        const target = word + sign * ((address + at) >>> 2)
        view.setInt32(at, 0x94000000 | (target & 0x3ffffff), true)
      } else if (((word >>> 24) & 0x9f) === 0x90) {
        const pages = (((word << 8) >> 13) << 2) | ((word >>> 29) & 3)
        // 512 MiB either way is 18 bits with the sign. The result wraps to that too, so decoding picks the same words.
        if (pages !== (pages << 14) >> 14) continue
        const target = ((pages + sign * ((address + at) >>> 12)) << 14) >> 14
        view.setInt32(at, (word & 0x9f00001f) | ((target & 3) << 29) | ((target & 0x1ffffc) << 3), true)
      }
    }
    return at
  }
}
