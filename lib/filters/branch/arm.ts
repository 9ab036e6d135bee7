import type { Converter, Sign } from '../converter.js'

/** 32-bit ARM: BL without a condition. Its 24 bits count words from 8 bytes past the instruction. */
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

/** Thumb: BL, two halfwords with 11 bits each. They count halfwords from 4 bytes past the instruction. */
export function armThumbConverter(sign: Sign): Converter {
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    for (; at + 4 <= end; at += 2) {
      const pair = view.getInt32(at, true)
      if ((pair & 0xf800f800) !== (0xf800f000 | 0)) continue
      const target = (((pair & 0x7ff) << 11) | ((pair >>> 16) & 0x7ff)) + sign * ((address + at + 4) >>> 1)
      view.setInt32(at, 0xf800f000 | ((target & 0x7ff) << 16) | ((target >>> 11) & 0x7ff), true)
      at += 2
    }
    return at
  }
}

/** ARM64: BL, whose 26 bits count words, and ADRP, whose 21 bits count pages, if it stays within 512 MiB. */
export function arm64Converter(sign: Sign): Converter {
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true)
      if (word >>> 26 === 0x25) {
        const target = word + sign * ((address + at) >>> 2)
        view.setInt32(at, 0x94000000 | (target & 0x3ffffff), true)
      } else if (((word >>> 24) & 0x9f) === 0x90) {
        // The two lowest bits of the count are bits 29 and 30; the others are bits 5 to 23.
        const pages = (((word << 8) >> 13) << 2) | ((word >>> 29) & 3)
        if (pages !== (pages << 14) >> 14) continue
        const target = ((pages + sign * ((address + at) >>> 12)) << 14) >> 14
        view.setInt32(at, (word & 0x9f00001f) | ((target & 3) << 29) | ((target & 0x1ffffc) << 3), true)
      }
    }
    return at
  }
}
