import { clz32, imul } from '../../math.js'
import type { Converter, Sign } from '../filter.js'

/** An opcode, E8 (call) or E9 (jump), and a 32-bit displacement. */
const LENGTH = 5

/** A displacement within 16 MiB has 00 or FF as its top byte. */
const isNear = (topByte: number): boolean => ((topByte + 1) & 0xfe) === 0

/** The first E8 or E9 in `[from, limit)`, or else a position at or past `limit`. Reads 3 bytes past it. */
function findOpcode(view: DataView, from: number, limit: number): number {
  let at = from
  for (; at < limit; at += 4) {
    // Four bytes at a time: E8 and E9 become zero bytes. Subtracting 1 from each byte then sets the top bit of the
    // first zero byte, and of no byte before it that had it clear.
    const word = (view.getInt32(at, true) & 0xfefefefe) ^ 0xe8e8e8e8
    const marks = (word - 0x01010101) & ~word & 0x80808080
    if (marks !== 0) return at + ((31 - clz32(marks & -marks)) >> 3)
  }
  return at
}

/**
 * x86 and x86-64. It converts CALL and JMP, whose displacement counts bytes from the end of the instruction.
 *
 *     the byte E8 or E9, and then the displacement (4 bytes, little-endian)
 *
 * Instructions have no alignment, so any E8 or E9 may be an opcode, or a part of another instruction. One is converted
 * only if its displacement is near. The result wraps to 25 bits with the sign, so it looks near to the decoder too.
 *
 * An opcode that is not converted is "passed over". It also counts against those in the next three bytes, which lie
 * in its displacement: one is passed over too if two such opcodes come before it, or one that looked near.
 */
export function x86Converter(sign: Sign): Converter {
  /** Where the last two opcodes that were passed over lie, relative to the start of the converter's next input. */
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
      // The top byte of the passed opcode's displacement lies within this one. If it came to look near, the decoder
      // would convert that opcode. So the format inverts the bytes up to that one, and converts again.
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
