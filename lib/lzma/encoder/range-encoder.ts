import type { Arena } from '../../kernels/arena.js'
import { RangeOutput } from './limits.js'
import { type Kernels, Own, type Registers } from './program.generated.js'

/** The output of the arithmetic coder: one long number, whose last bytes a carry may still change. */
export class RangeEncoder {
  constructor(private readonly arena: Arena<Kernels, Registers>) {
    arena.reserve(Own.output, RangeOutput.Size)
    this.restart()
  }

  get bytes(): Uint8Array {
    return this.arena.arrays[Own.output]
  }

  get length(): number {
    return this.arena.registers.outputLength
  }

  restart(): void {
    const { registers } = this.arena
    this.bytes[0] = registers.low = registers.lowAfterShift = 0
    registers.outputLength = 1
    registers.range = -1
  }

  /** Adds the last `RangeOutput.TailSize` bytes. */
  finish(): void {
    this.arena.kernels.finishRange()
  }

  /** How many bytes no carry can change any more. */
  settledLength(): number {
    const { bytes } = this
    let last = this.length - 1
    while (last > 0 && bytes[last] === 0xff) last--
    return last
  }

  /** Drops the bytes `[start, end)`. */
  discard(start: number, end: number): void {
    this.bytes.copyWithin(start, end, this.length)
    this.arena.registers.outputLength -= end - start
  }

  /** Returns a function that puts the coder back to where it is now, if nothing was discarded in between. */
  mark(): () => void {
    const { registers } = this.arena
    const { outputLength, low, lowAfterShift, range } = registers
    const settled = this.settledLength()
    const unsettled = this.bytes.slice(settled, outputLength)
    return () => {
      this.bytes.set(unsettled, settled)
      Object.assign(registers, { outputLength, low, lowAfterShift, range })
    }
  }
}
