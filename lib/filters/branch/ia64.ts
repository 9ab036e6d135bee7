import type { Converter, Sign } from '../converter.js'

/** A bundle is a 5-bit template and three slots of 41 bits. */
const BUNDLE_SIZE = 16
/** The first slot that holds a branch, for the templates from 0x10 on, in pairs. Later slots hold one too. */
const FIRST_BRANCH_SLOT: readonly number[] = [2, 1, 3, 0, 2, 3, 2, 3]

/** Itanium: the relative call, whose 21 bits count bundles. */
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
  // Bits 9 to 11 of a call are zero. Its bits 13 to 40 always lie within four bytes.
  const typeBit = 5 + 41 * slot + 9
  if (((view.getUint16(bundle + (typeBit >> 3), true) >> (typeBit & 7)) & 7) !== 0) return
  const at = bundle + ((typeBit + 4) >> 3)
  const shift = (typeBit + 4) & 7
  const word = view.getInt32(at, true)
  // From the bottom: 20 bits of the count, 3 other bits, the count's sign, the opcode.
  const fields = word >>> shift
  if (((fields >>> 24) & 0xf) !== 5) return
  const target = ((fields & 0xfffff) | ((fields >>> 3) & 0x100000)) + bundles
  const placed = (target & 0xfffff) | ((target & 0x100000) << 3)
  view.setInt32(at, (word & ~(0x8fffff << shift)) | (placed << shift), true)
}
