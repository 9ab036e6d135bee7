import type { BranchFilterId } from '../../lib/core.js'
import { randomBytes, seeded } from './data.js'

/**
 * Random bytes that are dense with what a branch filter looks for, and with near misses. No real program
 * reaches as many of a filter's cases.
 */
export function branchyBytes(id: BranchFilterId, length: number, seed = 1) {
  const next = seeded(seed)
  const pick = <T>(...choices: T[]) => choices[next(choices.length)]
  const bytes = randomBytes(length, seed)
  const put = (at: number, mask: number, bits: number) =>
    bytes.writeInt32LE((bytes.readInt32LE(at) & ~mask) | bits, at)
  const step = { x86: 1, armthumb: 2, riscv: 2, ia64: 16 }[id as string] ?? 4
  for (let at = 0; at + 16 <= length; at += step) {
    if (next(4) === 0) continue
    if (id === 'x86') bytes[at] = pick(0xe8, 0xe9, 0x00, 0xff, 0xfe, 0x01)
    else if (id === 'arm') bytes[at + 3] = 0xeb
    else if (id === 'armthumb') put(at, 0xf800, pick(0xf000, 0xf800))
    else if (id === 'powerpc') put(at, 0x030000fc, 0x48 | (pick(1, 1, 3) << 24))
    else if (id === 'sparc') put(at, 0xc0ff, pick(0x0040, 0xc07f, 0x4040, 0x807f))
    else if (id === 'arm64') {
      if (next(2)) put(at, 0xfc000000, 0x94000000)
      else put(at, 0x9ff00000, 0x90000000 | (pick(0, 15, 1, 14) << 20))
    } else if (id === 'ia64') {
      let bundle = bytes.readBigUInt64LE(at) | (bytes.readBigUInt64LE(at + 8) << 64n)
      for (const slot of [5n, 46n, 87n]) {
        if (next(3)) bundle = (bundle & ~(((15n << 37n) | (7n << 9n)) << slot)) | (5n << (37n + slot))
      }
      bytes.writeBigUInt64LE(BigInt.asUintN(64, bundle), at)
      bytes.writeBigUInt64LE(bundle >> 64n, at + 8)
    } else {
      const register = pick(0, 1, 2, 2, 5, next(32))
      put(at, 0xfff, pick(0x6f, 0x17, 0x17) | (register << 7))
      if (next(2)) put(at + 4, 0xf8003, (register << 15) | 3)
      at += pick(0, 2, 6)
    }
  }
  return bytes
}
