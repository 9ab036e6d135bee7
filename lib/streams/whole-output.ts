import { XzError } from '../errors.js'
import { newBuffer } from '../memory/memory.js'
import type { Output } from '../pump/pump.js'
import type { Buffers } from '../stage.js'

/** Bounds one step of work, so that a caller can pause or report progress. */
const STEP_SIZE = 256 << 10
const SMALLEST_GROWTH = 4 << 10

/** What is known of an output's length beforehand. */
export interface OutputEstimate {
  /** The first capacity. It must be in proportion to the input, since a size that the input states may be a lie. */
  initial: number
  /** The size that the input states. It is never allocated on trust, but growth stops at it to save a copy. */
  declared?: number
  /** No more room than this is ever needed. */
  most?: number
}

/** All output in one growing array, which a decoder uses as its window. */
export class WholeOutput implements Output {
  private bytes: Uint8Array<ArrayBuffer> = new Uint8Array(0)
  private length: number = 0

  constructor(private readonly estimate: OutputEstimate) {}

  open(io: Buffers): void {
    if (this.length === this.bytes.length) this.grow()
    io.keepsOutput = true
    io.setOutput(this.bytes, this.length, Math.min(this.length + STEP_SIZE, this.bytes.length))
  }

  close(io: Buffers): undefined {
    this.length = io.outPos
  }

  /** The output, in a buffer of its own length. */
  take(): Uint8Array<ArrayBuffer> {
    return this.length === this.bytes.length ? this.bytes : this.copiedTo(newBuffer(this.length))
  }

  private grow(): void {
    const { length } = this
    const { initial, declared = 0, most = Infinity } = this.estimate
    let capacity = Math.max(initial, 2 * length, SMALLEST_GROWTH)
    if (declared > length) capacity = Math.min(declared, Math.max(initial, 4 * length, SMALLEST_GROWTH))
    this.bytes = this.copiedTo(longestBuffer(length, Math.min(capacity, most)))
  }

  private copiedTo(buffer: ArrayBuffer): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(buffer)
    bytes.set(this.bytes.subarray(0, this.length))
    return bytes
  }
}

/**
 * A buffer of `wanted` bytes, or else nearly the longest that the runtime grants. Trying a length is cheap, but
 * each step of growth copies all the output, so creeping up on the limit would take minutes.
 */
function longestBuffer(held: number, wanted: number): ArrayBuffer {
  let buffer: ArrayBuffer | undefined
  let cause: unknown
  let granted = held
  let refused = wanted
  let length = wanted
  do {
    try {
      buffer = newBuffer(length)
      granted = length
    } catch (error) {
      cause = error
      refused = length
    }
    length = Math.floor((granted + refused) / 2)
  } while (refused - granted > SMALLEST_GROWTH)
  if (buffer) return buffer
  const message = `The output does not fit in one array after ${held} bytes: use a stream`
  throw new XzError('LZMA_MEM_ERROR', message, { cause })
}
