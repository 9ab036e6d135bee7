import { nextCapacity } from '../../memory/growth.js'
import type { Memory } from '../../memory/memory.js'
import type { Buffers } from '../../stage.js'
import { Lookahead } from './limits.js'

/** LZMA2 may go back over a whole chunk, to store it. */
const MIN_HISTORY = 64 << 10
/** Input is taken in pieces that are still in the processor's cache when they are coded. */
const MAX_INTAKE = 64 << 10
const GROWTH_FACTOR = 8
const NO_BYTES = new Uint8Array(0)
const NO_VIEW = new DataView(NO_BYTES.buffer)

/** A finder may lag behind by the length of a segment, and needs its dictionary from there. */
const historySize = (dictSize: number): number => Math.max(dictSize, MIN_HISTORY) + Lookahead.Full

/** The bytes that the window of a dictionary comes to. The room beyond the history spaces out the slides. */
export function inputWindowSize(dictSize: number): number {
  return historySize(dictSize) + Math.min(Math.max(dictSize >> 1, 128 << 10), 256 << 20)
}

/** The encoder's input: history before `position`, bytes still to code from there to `end`. */
export class InputWindow {
  bytes: Uint8Array = NO_BYTES
  view: DataView = NO_VIEW
  position: number = 0
  end: number = 0
  /** How many bytes have slid out, modulo 2 ** 32. Finders keep `origin + position`, which slides leave alone. */
  origin: number = 0
  /** No input will follow `end`. */
  isFinal: boolean = false

  constructor(
    readonly dictSize: number,
    private readonly memory: Memory,
  ) {}

  /** Bytes taken in and not yet coded. */
  get ahead(): number {
    return this.end - this.position
  }

  /** Starts the history with bytes that are not coded. */
  preload(presetDict: Uint8Array): void {
    const kept = presetDict.subarray(Math.max(0, presetDict.length - this.dictSize))
    this.grow(kept.length)
    this.bytes.set(kept)
    this.position = this.end = kept.length
  }

  /** Takes input until the lookahead is full or there is no more. Positions may shift. */
  fill(io: Buffers): void {
    while (io.inputLeft > 0 && this.ahead < Lookahead.Full) {
      if (this.end + Lookahead.Padding >= this.bytes.length) {
        if (this.bytes.length < inputWindowSize(this.dictSize)) this.grow(this.end + 1)
        else this.slide()
      }
      const limit = Math.min(this.end + MAX_INTAKE, this.bytes.length - Lookahead.Padding)
      this.end += io.readInto(this.bytes, this.end, limit)
    }
  }

  /** Readies the last bytes for coding: what lies after them may be old data, which must have no effect. */
  seal(isFinal: boolean): void {
    this.bytes.fill(0, this.end, this.end + Lookahead.Padding)
    this.isFinal = isFinal
  }

  close(): void {
    this.memory.release(this.bytes)
  }

  private slide(): void {
    // The model looks at the low four bits of a position.
    const dropped = (this.position - historySize(this.dictSize)) & ~15
    this.bytes.copyWithin(0, dropped, this.end)
    this.position -= dropped
    this.end -= dropped
    this.origin = (this.origin + dropped) | 0
  }

  private grow(needed: number): void {
    const full = inputWindowSize(this.dictSize)
    const grown = this.memory.bytes(nextCapacity(needed + Lookahead.Padding, full, GROWTH_FACTOR))
    grown.set(this.bytes)
    this.memory.release(this.bytes)
    this.bytes = grown
    this.view = new DataView(grown.buffer)
  }
}
