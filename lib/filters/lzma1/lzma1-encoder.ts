import type { Action } from '../../actions.js'
import { RangeOutput, Span } from '../../lzma/encoder/limits.js'
import { LzmaEncoder } from '../../lzma/encoder/lzma-encoder.js'
import type { LzmaSettings } from '../../lzma/settings.js'
import type { Memory } from '../../memory/memory.js'
import type { Buffers, Stage } from '../../stage.js'

export interface Lzma1Ending {
  endMarker: boolean
  /** The most bytes to write, 5 or more, with no end marker. Input that does not fit is read and dropped. */
  outputLimit?: number
}

/** Output is handed on in parts of about this length. */
const PART_LENGTH = RangeOutput.Size / 4

/** Writes one bare LZMA stream. It cannot flush: any action but `LZMA_RUN` ends it. */
export class Lzma1Encoder implements Stage {
  /** How many input bytes the output stands for. */
  encodedLength: number = 0
  private readonly lzma: LzmaEncoder
  /** How long the coder's output may get, counted from the start of its buffer. */
  private room: number
  /** The part of the coder's buffer that is being written out. */
  private drainPos: number = 0
  private drainEnd: number = 0
  /**
   * A later carry in the range coder turns a run of 0xff into zeros, so such a run cannot be written before it ends. A
   * long run would fill the coder's buffer. So the buffer keeps only the byte before the run and the run's first byte,
   * and this counts the others.
   */
  private heldRun: number = 0
  private isFinished: boolean = false

  constructor(
    settings: LzmaSettings,
    memory: Memory,
    private readonly ending: Lzma1Ending,
  ) {
    this.lzma = new LzmaEncoder(settings, memory)
    this.lzma.reset(settings)
    this.room = ending.outputLimit ?? Infinity
  }

  code(io: Buffers, action: Action): boolean {
    while (this.drain(io)) {
      if (this.isFinished) {
        io.inPos = io.inEnd
        return true
      }
      const status = this.lzma.take(io, action)
      if (status === 'starved') return false
      if (status === 'drained' || !this.encodeStep()) this.finish()
      else if (io.shouldPause()) return false
    }
    return false
  }

  close(): void {
    this.lzma.close()
  }

  private drain(io: Buffers): boolean {
    if (this.drainEnd === 0) return true
    const { coder } = this.lzma
    if (this.heldRun > 0) {
      this.drainPos += io.writeFrom(coder.bytes, this.drainPos, 1)
      const count = Math.min(this.heldRun, io.outputLeft)
      io.output.fill(coder.bytes[1], io.outPos, (io.outPos += count))
      this.heldRun -= count
      if (this.heldRun > 0) return false
    }
    this.drainPos += io.writeFrom(coder.bytes, this.drainPos, this.drainEnd)
    if (this.drainPos < this.drainEnd) return false
    coder.discard(0, this.drainEnd)
    this.room -= this.drainEnd
    this.drainPos = this.drainEnd = 0
    return true
  }

  /** Returns false if nothing more fits. */
  private encodeStep(): boolean {
    const { coder, window } = this.lzma
    const start = window.position
    const hardLimit = Math.min(this.room, coder.bytes.length)
    const safeLimit = this.room - 2 * Span.MaxTail
    // Near the output limit, a step may write too much, and must then be taken back.
    const undo = coder.length < safeLimit ? undefined : coder.mark()
    this.lzma.encode(Math.min(safeLimit, PART_LENGTH), hardLimit, Infinity)
    if (undo && coder.length + RangeOutput.TailSize > this.room) {
      undo()
      return false
    }
    this.encodedLength += window.position - start
    if (coder.length >= PART_LENGTH) {
      this.drainEnd = coder.settledLength()
      if (this.drainEnd === 0) {
        this.heldRun += coder.length - 2
        this.room -= coder.length - 2
        coder.discard(2, coder.length)
      }
    }
    return true
  }

  private finish(): void {
    if (this.ending.endMarker) this.lzma.encodeEndMarker()
    this.lzma.coder.finish()
    this.drainEnd = this.lzma.coder.length
    this.isFinished = true
  }
}
