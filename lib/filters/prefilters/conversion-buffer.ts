import { viewOf } from '../../bytes.js'
import type { Allocator } from '../../memory/memory.js'
import type { Converter, Prefilter, Sign } from '../filter.js'
import { createConverter } from './converters.js'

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
