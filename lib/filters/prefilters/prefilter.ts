// A prefilter rearranges the data before LZMA gets it, and keeps its length.
//
// Most are branch filters (section 5.3.2 of the .xz specification). A call in machine code gives its target as a
// distance from itself, so each call of one function has other bytes. The filter adds the call's own position, and
// then they all have the same. Decoding subtracts it again. A filter cannot tell code from data, and converts
// whatever has the right bits, so each must leave the bits that it looks for as they are.
//
// Each converter's comment draws the instructions that it converts, with the highest bit on the left.
import { viewOf } from '../../bytes.js'
import type { Allocator } from '../../memory/memory.js'
import type { BranchFilterId, Converter, Prefilter, Sign } from '../filter.js'
import { deltaConverter } from './delta.js'
import {
  arm64Converter,
  armConverter,
  armThumbConverter,
  ia64Converter,
  powerPcConverter,
  sparcConverter,
} from './fixed-width.js'
import { riscVConverter } from './riscv.js'
import { x86Converter } from './x86.js'

const BRANCH_CONVERTERS: Record<BranchFilterId, (sign: Sign) => Converter> = {
  x86: x86Converter,
  powerpc: powerPcConverter,
  ia64: ia64Converter,
  arm: armConverter,
  armthumb: armThumbConverter,
  arm64: arm64Converter,
  sparc: sparcConverter,
  riscv: riscVConverter,
}

export function createConverter(filter: Prefilter, sign: Sign): Converter {
  return filter.id === 'delta' ? deltaConverter(filter.dist, sign) : BRANCH_CONVERTERS[filter.id](sign)
}

/** Small enough to stay in the processor's cache between the steps that touch it. */
export const CONVERSION_BUFFER_SIZE = 32 << 10

/** Where a prefilter works. `[start, converted)` is ready to pass on; `[converted, end)` is held back. */
export class ConversionBuffer {
  readonly bytes: Uint8Array
  start: number = 0
  converted: number = 0
  end: number = 0
  private readonly view: DataView
  private readonly converter: Converter
  private address: number

  constructor(
    filter: Prefilter,
    sign: Sign,
    private readonly memory: Allocator,
  ) {
    this.bytes = memory.bytes(CONVERSION_BUFFER_SIZE)
    this.view = viewOf(this.bytes)
    this.converter = createConverter(filter, sign)
    this.address = filter.id === 'delta' ? 0 : filter.startOffset | 0
  }

  /** Moves the held bytes to the front, to make room after `end`. All ready bytes must have been passed on. */
  rewind(): void {
    this.bytes.copyWithin(0, this.converted, this.end)
    this.end -= this.converted
    this.start = this.converted = 0
  }

  /** Converts after {@link rewind} and filling. At the end of the data nothing is held back. */
  convert(isLast: boolean): void {
    const count = this.converter(this.view, this.end, this.address)
    this.address = (this.address + count) | 0
    this.converted = isLast ? this.end : count
  }

  close(): void {
    this.memory.release(this.bytes)
  }
}
