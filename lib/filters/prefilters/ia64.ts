import type { Converter, Sign } from '../filter.js'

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
