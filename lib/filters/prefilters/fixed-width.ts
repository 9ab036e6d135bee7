// The branch filters for processors whose calls have one width and a fixed alignment, so that each can be judged alone.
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

/**
 * Big-endian PowerPC. It converts `bl`: the branch whose last two bits say "relative" and "link". The offset counts
 * words, so where it stands it can be read as bytes.
 *
 *     010010 | offset (24 bits) | 0 | 1
 */
export function powerPcConverter(sign: Sign): Converter {
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at)
      if ((word & 0xfc000003) !== 0x48000001) continue
      view.setInt32(at, 0x48000001 | ((word + sign * (address + at)) & 0x3fffffc))
    }
    return at
  }
}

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

const BUNDLE_SIZE = 16
/**
 * For each pair of templates from 0x10 on, the first slot that holds a branch, or 3 for none. The slots after it
 * hold branches too. In the manual's letters the pairs are MIB, MBB, unused, BBB, MMB, unused, MFB and unused.
 */
const FIRST_BRANCH_SLOT: readonly number[] = [2, 1, 3, 0, 2, 3, 2, 3]

/**
 * Itanium. Code comes in little-endian bundles of 128 bits: a template of 5 bits, which tells the kind of each
 * instruction, and three slots of 41 bits. It converts the relative `br.call`, whose offset counts bundles.
 *
 *     0101 | sign of the offset | hints (3 bits) | offset (20 bits) | hint | 000 | registers (9 bits)
 */
export function ia64Converter(sign: Sign): Converter {
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    for (; at + BUNDLE_SIZE <= end; at += BUNDLE_SIZE) {
      const template = view.getUint8(at) & 0x1f
      if (template < 0x10) continue
      for (let slot = FIRST_BRANCH_SLOT[(template >> 1) & 7]; slot < 3; slot++) {
        convertSlot(view, at, slot, sign * ((address + at) >>> 4))
      }
    }
    return at
  }
}

function convertSlot(view: DataView, bundle: number, slot: number, bundles: number): void {
  // Where in the bundle the three zero bits of a call start.
  const zerosAt = 5 + 41 * slot + 9
  if (((view.getUint16(bundle + (zerosAt >> 3), true) >> (zerosAt & 7)) & 7) !== 0) return
  // The offset starts four bits later. From there to the opcode is 28 bits, which in each slot lie within four bytes.
  const at = bundle + ((zerosAt + 4) >> 3)
  const shift = (zerosAt + 4) & 7
  const word = view.getInt32(at, true)
  const fields = word >>> shift
  if (((fields >>> 24) & 0xf) !== 5) return
  const target = ((fields & 0xfffff) | ((fields >>> 3) & 0x100000)) + bundles
  const placed = (target & 0xfffff) | ((target & 0x100000) << 3)
  view.setInt32(at, (word & ~(0x8fffff << shift)) | (placed << shift), true)
}
