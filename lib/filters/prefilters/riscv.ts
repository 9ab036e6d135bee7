import type { Converter, Sign } from '../filter.js'

const JAL = 0x6f
const AUIPC = 0x17
/** AUIPC to register x2, which real code hardly has, marks a converted pair. */
const MARKER = AUIPC | (2 << 7)

/**
 * RISC-V. Instructions are little-endian, and may start at any even address. Offsets count bytes.
 *
 * JAL is converted if it is a call, that is, if it saves the return address in x1 or x5:
 *
 *     bits 20, 10 to 1, 11, and 19 to 12 of the offset | register (5 bits) | 1101111
 *
 * A longer reach takes a pair. AUIPC puts the upper part of an address in a register, and the next instruction, such as
 * a jump or a load, adds the lower part to that register:
 *
 *     first:   upper part of the offset (20 bits) | register (5 bits) | 0010111
 *     second:  lower part, signed (12 bits) | the same register (5 bits) | other fields (13 bits) | 11
 *
 * The pair becomes these two words, which have the target in one piece:
 *
 *     first:   the lowest 20 bits of the second instruction | the marker (12 bits)
 *     second:  the target, big-endian
 *
 * Input that happens to look like a converted pair is rearranged to look like a plain one, without any address being
 * added. So the two shapes trade places, and decoding can undo both.
 */
export function riscVConverter(sign: Sign): Converter {
  const convertJal = sign > 0 ? packJal : unpackJal
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    while (at + 8 <= end) {
      const word = view.getInt32(at, true)
      // The mask leaves out the one bit in which x1 and x5 differ.
      if ((word & 0xdff) === (JAL | (1 << 7))) {
        convertJal(view, at, word, address + at)
        at += 4
      } else if ((word & 0x7f) === AUIPC) at += convertAuipc(view, at, word, address + at, sign)
      else at += 2
    }
    return at
  }
}

/** Replaces the scattered offset of a JAL with the target, whose highest bits come first in the file. */
function packJal(view: DataView, at: number, word: number, address: number): void {
  const displacement =
    ((word >>> 11) & 0x100000) | (word & 0xff000) | ((word >>> 9) & 0x800) | ((word >>> 20) & 0x7fe)
  const target = (displacement + address) >>> 1
  view.setUint16(at, (word & 0xfff) | ((target >>> 4) & 0xf000), true)
  view.setUint16(at + 2, target)
}

function unpackJal(view: DataView, at: number, word: number, address: number): void {
  const displacement = (((word & 0xf000) << 5) | (view.getUint16(at + 2) << 1)) - address
  const scattered =
    ((displacement & 0x100000) << 11) |
    (displacement & 0xff000) |
    ((displacement & 0x800) << 9) |
    ((displacement & 0x7fe) << 20)
  view.setInt32(at, (word & 0xfff) | scattered, true)
}

/** x0 holds no value, and x2 is kept for the marker. */
const isPairRegister = (register: number): boolean => register !== 0 && register !== 2

/** Converts the pair at `at`, if it is one. Returns how far to move on, which the format fixes also where it is none. */
function convertAuipc(view: DataView, at: number, word: number, address: number, sign: Sign): number {
  const register = (word >>> 7) & 0x1f
  const next = view.getInt32(at + 4, true)
  if (isPairRegister(register)) {
    // The shape of a plain pair. It is a real one when encoding, and a rearranged look-alike when decoding.
    if ((next & 3) !== 3 || ((next >>> 15) & 0x1f) !== register) return 6
    view.setInt32(at, MARKER | (next << 12), true)
    if (sign > 0) view.setInt32(at + 4, (word & 0xfffff000) + (next >> 20) + address)
    else view.setInt32(at + 4, (word & 0xfffff000) | (next >>> 20), true)
  } else {
    // The shape of a converted pair. It is a look-alike when encoding, and a real one when decoding.
    const pairRegister = word >>> 27
    if ((word & 0x3fff) !== (0x3000 | MARKER) || !isPairRegister(pairRegister)) return 4
    const value = sign > 0 ? next : view.getInt32(at + 4) - address
    // The second instruction's 12 bits are signed, so a real displacement rounds to the nearest page.
    const upper = (sign > 0 ? value : value + 0x800) & 0xfffff000
    view.setInt32(at, AUIPC | (pairRegister << 7) | upper, true)
    view.setInt32(at + 4, (word >>> 12) | (value << 20), true)
  }
  return 8
}
