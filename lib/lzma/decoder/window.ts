import { dataError, XzError } from '../../errors.js'
import { nextCapacity } from '../../memory/growth.js'
import type { Memory } from '../../memory/memory.js'
import type { Buffers } from '../../stage.js'

/** Fast copies write up to this far past a match, so the window is that much longer than the dictionary. */
export const enum Overshoot {
  Bytes = 16,
}

const MIN_DICT_SIZE = 4096
/** Keeps positions within 31 bits. xz writes no dictionary above 1.5 GiB. */
const MAX_HISTORY = 0x7f000000
/** A decoder can pause only between runs, and is many times slower until the engine has compiled it. */
const MAX_RUN = 16 << 10
const GROWTH_FACTOR = 4
const NO_BYTES = new Uint8Array(0)
const NO_VIEW = new DataView(NO_BYTES.buffer)

/** A multiple of 16, so that the low bits of a position survive wrapping. */
const roundUp = (size: number): number => Math.ceil(size / 16) * 16

/** The bytes that the window of a dictionary comes to. */
export function windowSize(dictSize: number): number {
  return Math.min(roundUp(Math.max(dictSize, MIN_DICT_SIZE)), MAX_HISTORY) + Overshoot.Bytes
}

/**
 * The decoder's history. It grows with the output until it holds the dictionary, and is circular from then
 * on. Where the caller keeps all output in one array, it is a view of that array instead.
 *
 * Decoding goes in runs: `beginRun` sets `limit`, bytes are put at `position`, `endRun` hands them out.
 */
export class Window {
  bytes: Uint8Array = NO_BYTES
  view: DataView = NO_VIEW
  position: number = 0
  limit: number = 0
  /** What to add to a negative position: the window's length once it has wrapped, else 0. */
  wrapLength: number = 0
  /** Every valid distance is below this. */
  readonly reach: number
  private runStart: number = 0
  private isOutput: boolean = false

  constructor(
    private readonly dictSize: number,
    private readonly memory: Memory,
  ) {
    this.reach = windowSize(dictSize) - Overshoot.Bytes
  }

  /** Forgets the history. */
  reset(): void {
    this.position = this.wrapLength = 0
  }

  /** Starts the history with bytes that are not output. */
  preload(presetDict: Uint8Array): void {
    const kept = presetDict.subarray(Math.max(0, presetDict.length - this.reach))
    this.grow(kept.length)
    this.bytes.set(kept)
    this.position = kept.length
  }

  /** Makes room for at most `wanted` bytes, and for at least one if `wanted` and the output allow. */
  beginRun(io: Buffers, wanted: number): void {
    const count = Math.min(wanted, io.outputLeft, MAX_RUN)
    if (this.bytes === NO_BYTES) this.isOutput = io.keepsOutput
    if (this.isOutput) this.viewOutput(io, count)
    else if (this.position === this.bytes.length && count > 0) {
      if (this.position < this.reach + Overshoot.Bytes) this.grow(this.position + 1)
      else {
        this.wrapLength = this.position
        this.position = 0
      }
    }
    this.runStart = this.position
    this.limit = Math.min(this.position + count, this.bytes.length)
  }

  /** Outputs the bytes of the run, and returns their count. */
  endRun(io: Buffers): number {
    if (this.isOutput) io.outPos += this.position - this.runStart
    else io.writeFrom(this.bytes, this.runStart, this.position)
    return this.position - this.runStart
  }

  /** The byte before `position`, or 0 at the start. */
  previousByte(): number {
    // Read up front: a property that is first read in optimized code costs a second compilation.
    const { bytes, position, wrapLength } = this
    const after = position || wrapLength
    return after === 0 ? 0 : bytes[after - 1]
  }

  /** Throws unless the history reaches `distance + 1` bytes back. */
  checkDistance(distance: number): void {
    if (distance >>> 0 < Math.min(this.position + this.wrapLength, this.reach)) return
    if (this.position + this.wrapLength >= MAX_HISTORY && distance >>> 0 < this.dictSize) {
      throw new XzError(
        'LZMA_MEM_ERROR',
        `A match reaches further back than the limit of ${MAX_HISTORY} bytes`,
      )
    }
    throw dataError('a match reaches back beyond the dictionary')
  }

  /** Copies as much of a match as the run has room for, and returns the count. */
  repeat(distance: number, length: number): number {
    const { bytes } = this
    const count = Math.min(length, this.limit - this.position)
    const end = this.position + count
    let source = this.position - distance - 1
    if (source < 0) {
      const wrapped = Math.min(-source, count)
      bytes.copyWithin(this.position, source + this.wrapLength, source + this.wrapLength + wrapped)
      this.position += wrapped
      source = 0
    }
    if (distance === 0) {
      bytes.fill(bytes[source], this.position, end)
      this.position = end
    }
    // A match that overlaps itself is periodic, so each round can copy all that the rounds before it made.
    while (this.position < end) {
      const piece = Math.min(this.position - source, end - this.position)
      bytes.copyWithin(this.position, source, source + piece)
      this.position += piece
    }
    return count
  }

  close(): void {
    this.memory.release(this.bytes)
  }

  private viewOutput(io: Buffers, count: number): void {
    if (this.position > MAX_HISTORY + MAX_RUN) this.position -= MAX_RUN
    this.use(io.output.subarray(io.outPos - this.position, io.outPos + count))
  }

  private grow(needed: number): void {
    const grown = this.memory.bytes(nextCapacity(needed, this.reach + Overshoot.Bytes, GROWTH_FACTOR))
    grown.set(this.bytes)
    this.memory.release(this.bytes)
    this.use(grown)
  }

  private use(bytes: Uint8Array): void {
    this.bytes = bytes
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  }
}
