import { clz32, imul } from '../../math.js'
import type { Converter, Sign } from '../converter.js'

/** An opcode, E8 (call) or E9 (jump), and a 32-bit displacement. */
const LENGTH = 5

/** A displacement within 16 MiB has 00 or FF as its top byte. */
const isNear = (topByte: number): boolean => ((topByte + 1) & 0xfe) === 0

/** The first E8 or E9 in `[from, limit)`, or else a position at or past `limit`. Reads 3 bytes past it. */
function findOpcode(view: DataView, from: number, limit: number): number {
  let at = from
  for (; at < limit; at += 4) {
    // Opcodes become zero bytes, and the borrow marks the lowest of those.
    const word = (view.getInt32(at, true) & 0xfefefefe) ^ 0xe8e8e8e8
    const marks = (word - 0x01010101) & ~word & 0x80808080
    if (marks !== 0) return at + ((31 - clz32(marks & -marks)) >> 3)
  }
  return at
}

/**
 * Instructions have no alignment, so any E8 or E9 may be an opcode. One is converted if its displacement is
 * near, unless the opcodes that were passed over in the three bytes before it speak against it: two of them,
 * or one that looked near itself.
 */
export function x86Converter(sign: Sign): Converter {
  /** The last opcode passed over and the one before it, counted from the start of the next call's bytes. */
  const passed = Int32Array.of(-LENGTH, -LENGTH)
  let lastLookedNear = false

  return (view: DataView, end: number, address: number): number => {
    const limit = end - LENGTH + 1
    let last = passed[0]
    let secondLast = passed[1]
    let done = 0
    for (let at = findOpcode(view, 0, limit); at < limit; at = findOpcode(view, done, limit)) {
      const displacement = view.getInt32(at + 1, true)
      const looksNear = isNear(displacement >>> 24)
      const gap = at - last
      if (!looksNear || (gap <= 3 && (lastLookedNear || at - secondLast <= 3))) {
        secondLast = last
        last = at
        lastLookedNear = looksNear
        done = at + 1
        continue
      }
      const shift = imul(sign, address + at + LENGTH)
      let target = (displacement + shift) | 0
      // The passed opcode's top byte lies in this displacement, and must go on looking far.
      if (gap <= 3 && isNear(target >>> (24 - 8 * gap))) {
        target = ((target ^ (-1 >>> (8 * gap))) + shift) | 0
      }
      view.setInt32(at + 1, (target << 7) >> 7, true)
      done = at + LENGTH
    }
    done = Math.max(done, limit)
    passed[0] = Math.max(last - done, -LENGTH)
    passed[1] = Math.max(secondLast - done, -LENGTH)
    return done
  }
}
