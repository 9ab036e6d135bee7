import type { Arena } from '../../kernels/arena.js'
import { nextCapacity } from '../../memory/memory.js'
import type { Buffers } from '../../stage.js'
import { Lookahead } from './limits.js'
import { type Kernels, Own, type Registers } from './program.generated.js'

/** LZMA2 may go back over a whole chunk, to store it. */
const MIN_HISTORY = 64 << 10
/** Input is taken in pieces that are still in the processor's cache when they are coded. */
const MAX_INTAKE = 64 << 10
const GROWTH_FACTOR = 8

/** Between spans a finder lags behind by less than `Lookahead.Full`, and needs the dictionary from there. */
const keptSize = (dictSize: number): number => Math.max(dictSize, MIN_HISTORY) + Lookahead.Full

/** How much of the input before it a segment starts with. The model looks at the low four bits of a position. */
export const historyLength = (dictSize: number): number => Math.ceil(dictSize / 16) * 16

/** The room beyond the history, which spaces out the slides. A new window does not slide until this much is coded. */
export const lengthBeforeSlide = (dictSize: number): number =>
  Math.min(Math.max(dictSize >> 1, 128 << 10), 256 << 20)

/** The bytes that the window of a dictionary comes to. */
export function inputWindowSize(dictSize: number): number {
  return keptSize(dictSize) + lengthBeforeSlide(dictSize)
}

/** The encoder's input: history before `position`, and then the bytes still to code. */
export class InputWindow {
  /** How many bytes have been taken in so far. */
  taken: number = 0
  /** How many of the next bytes are history, and not to be coded. */
  historyLeft: number = 0
  private readonly registers: Registers

  constructor(
    private readonly arena: Arena<Kernels, Registers>,
    private readonly dictSize: number,
  ) {
    this.registers = arena.registers
  }

  get bytes(): Uint8Array {
    return this.arena.arrays[Own.window]
  }

  get position(): number {
    return this.registers.position
  }

  /** Bytes taken in and not yet coded. */
  get ahead(): number {
    return this.registers.end - this.registers.position
  }

  /** Starts the history with the last bytes, at `most`, of some that are not coded. */
  preload(history: Uint8Array, most: number): void {
    const kept = history.subarray(Math.max(0, history.length - most))
    this.grow(kept.length)
    // `set` would go through a temporary copy.
    if (kept.buffer === this.bytes.buffer)
      this.bytes.copyWithin(0, history.length - kept.length, history.length)
    else this.bytes.set(kept)
    this.taken = this.registers.position = this.registers.end = kept.length
  }

  /** Takes input until the lookahead is full or there is no more. Positions may shift. */
  fill(io: Buffers): void {
    const { registers } = this
    while (io.inputLeft > 0 && this.ahead < Lookahead.Full) {
      if (registers.end + Lookahead.Padding >= this.bytes.length) {
        if (this.bytes.length < inputWindowSize(this.dictSize)) this.grow(registers.end + 1)
        else this.slide()
      }
      const limit = Math.min(registers.end + MAX_INTAKE, this.bytes.length - Lookahead.Padding)
      const count = io.readInto(this.bytes, registers.end, limit)
      registers.end += count
      this.taken += count
      const history = Math.min(count, this.historyLeft)
      registers.position += history
      this.historyLeft -= history
    }
  }

  /** Readies the last bytes for coding: what lies after them may be old data, which must have no effect. */
  seal(isFinal: boolean): void {
    const { registers } = this
    this.bytes.fill(0, registers.end, registers.end + Lookahead.Padding)
    registers.isFinal = +isFinal
  }

  private slide(): void {
    const { registers } = this
    // The model looks at the low four bits of a position.
    const dropped = (registers.position - keptSize(this.dictSize)) & ~15
    this.bytes.copyWithin(0, dropped, registers.end)
    registers.position -= dropped
    registers.end -= dropped
    registers.origin += dropped
  }

  private grow(needed: number): void {
    const full = inputWindowSize(this.dictSize)
    this.arena.reserve(Own.window, nextCapacity(needed + Lookahead.Padding, full, GROWTH_FACTOR))
  }
}
