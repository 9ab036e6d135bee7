import { littleEndian } from '../bytes.js'
import type { Check } from './check.js'
import { feed, scriptWorkbench, type Workbench } from './workbench.js'

/** CRC32, or the CRC64 of ECMA-182. */
export class Crc implements Check {
  /** The halves of the CRC so far, with all bits flipped. */
  low: number = -1
  high: number

  constructor(
    private readonly bits: 32 | 64,
    private readonly bench: Workbench = scriptWorkbench(),
  ) {
    this.high = bits === 64 ? -1 : 0
  }

  update(bytes: Uint8Array, start: number, end: number): void {
    const { registers } = this.bench
    registers.low = this.low
    registers.high = this.high
    feed(this.bench, this.bits === 64 ? 'updateCrc64' : 'updateCrc32', bytes, start, end)
    this.low = registers.low
    this.high = registers.high
  }

  digest(): number[] {
    return littleEndian(~this.low >>> 0, 4).concat(littleEndian(~this.high >>> 0, this.bits / 8 - 4))
  }
}

/** The CRC32 of a header or an index in `bytes[start, end)`, unsigned. `before` is that of the bytes ahead of them. */
export function crc32(bytes: Uint8Array | number[], start: number, end: number, before: number = 0): number {
  const bench = scriptWorkbench()
  bench.registers.low = ~before
  bench.registers.high = 0
  feed(bench, 'updateCrc32', Array.isArray(bytes) ? new Uint8Array(bytes) : bytes, start, end)
  return ~bench.registers.low >>> 0
}
