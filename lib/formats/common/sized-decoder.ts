import type { Action } from '../../actions.js'
import type { Check } from '../../checks/check.js'
import { dataError } from '../../errors.js'
import type { Buffers, Stage } from '../../stage.js'

/** What a container says about the data in it, where it says so ahead of the data. */
export interface StatedSizes {
  compressedSize?: number
  uncompressedSize?: number
}

/** Counts what a decoder reads and writes, holds it to the stated sizes, and feeds its output to a check. */
export class SizedDecoder implements Stage {
  compressedSize: number = 0
  uncompressedSize: number = 0

  constructor(
    private readonly source: Stage,
    private readonly stated: StatedSizes,
    private readonly check?: Check,
  ) {}

  code(io: Buffers, action: Action): boolean {
    const { compressedSize = Infinity, uncompressedSize = Infinity } = this.stated
    for (;;) {
      const { inPos, outPos } = io
      const isDone = this.step(io, action, compressedSize, uncompressedSize)
      const inputIsSpent = this.compressedSize === compressedSize
      const outputIsSpent = this.uncompressedSize === uncompressedSize
      if (isDone) {
        if (
          (inputIsSpent || compressedSize === Infinity) &&
          (outputIsSpent || uncompressedSize === Infinity)
        ) {
          return true
        }
        throw dataError('the data is shorter than its stated size')
      }
      if (!inputIsSpent && !outputIsSpent) return false
      // A stated size is used up, and the decoder is not done. If it made no progress although the buffers would let
      // it, then that size is what stops it, and the data is longer.
      if (io.inPos === inPos && io.outPos === outPos) {
        const waits = (!inputIsSpent && io.inputLeft === 0) || (!outputIsSpent && io.outputLeft === 0)
        if (waits && !(outputIsSpent && this.holdsOutput(io, action))) return false
        throw dataError('the data is longer than its stated size')
      }
    }
  }

  close(): void {
    this.source.close()
  }

  /**
   * Whether the decoder has output beyond the stated size. A prefilter reads ahead, so it can have some with no input
   * left. This asks for one more byte, and then takes it back.
   */
  private holdsOutput(io: Buffers, action: Action): boolean {
    const { outPos } = io
    try {
      this.step(io, action, this.compressedSize, this.uncompressedSize + 1)
    } catch (error) {
      // If the byte came, the excess is the first fault, so a later one is dropped.
      if (io.outPos === outPos) throw error
    }
    const holds = io.outPos > outPos
    io.outPos = outPos
    return holds
  }

  private step(io: Buffers, action: Action, maxRead: number, maxWritten: number): boolean {
    const { inPos, inEnd, outPos, outEnd } = io
    if (maxRead - this.compressedSize < inEnd - inPos) io.inEnd = inPos + maxRead - this.compressedSize
    if (maxWritten - this.uncompressedSize < outEnd - outPos)
      io.outEnd = outPos + maxWritten - this.uncompressedSize
    try {
      return this.source.code(io, action)
    } finally {
      io.inEnd = inEnd
      io.outEnd = outEnd
      this.compressedSize += io.inPos - inPos
      this.uncompressedSize += io.outPos - outPos
      this.check?.update(io.output, outPos, io.outPos)
    }
  }
}
