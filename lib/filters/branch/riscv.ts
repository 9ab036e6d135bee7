import type { Converter, Sign } from '../converter.js'

const JAL = 0x6f
const AUIPC = 0x17
/** AUIPC to register x2, which real code hardly has, marks a converted pair. */
const MARKER = AUIPC | (2 << 7)

/**
 * RISC-V: JAL that links to x1 or x5, and AUIPC followed by an instruction that uses its result. Such a pair
 * becomes the marker with 20 bits of the second instruction, then the big-endian target. Plain data that looks
 * like a converted pair is swapped into the shape of a plain one, which keeps the filter reversible.
 */
export function riscVConverter(sign: Sign): Converter {
  const convertJal = sign > 0 ? packJal : unpackJal
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    while (at + 8 <= end) {
      const word = view.getInt32(at, true)
      if ((word & 0xdff) === (JAL | (1 << 7))) {
        convertJal(view, at, word, address + at)
        at += 4
      } else if ((word & 0x7f) === AUIPC) at += convertAuipc(view, at, word, address + at, sign)
      else at += 2
    }
    return at
  }
}

/** JAL scatters its displacement over its top 20 bits. The target takes their place, highest bits first. */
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

const isPairRegister = (register: number): boolean => register !== 0 && register !== 2

/** Returns how far to move on. The steps past a mismatch are part of the format. */
function convertAuipc(view: DataView, at: number, word: number, address: number, sign: Sign): number {
  const register = (word >>> 7) & 0x1f
  const next = view.getInt32(at + 4, true)
  if (isPairRegister(register)) {
    if ((next & 3) !== 3 || ((next >>> 15) & 0x1f) !== register) return 6
    view.setInt32(at, MARKER | (next << 12), true)
    if (sign > 0) view.setInt32(at + 4, (word & 0xfffff000) + (next >> 20) + address)
    else view.setInt32(at + 4, (word & 0xfffff000) | (next >>> 20), true)
  } else {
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
