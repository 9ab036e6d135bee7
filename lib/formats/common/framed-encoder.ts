import { type Action, LZMA_FINISH, LZMA_RUN } from '../../actions.js'
import type { Buffers, Stage } from '../../stage.js'

/** Finished bytes that wait for room in the output. */
export class OutputQueue {
  private readonly buffers: Uint8Array[] = []
  /** How much of the first buffer has been written. */
  private position: number = 0

  push(buffer: Uint8Array): void {
    this.buffers.push(buffer)
  }

  /** Writes as much as fits, and returns whether that was all. */
  drain(io: Buffers): boolean {
    for (const { buffers } = this; buffers.length > 0; buffers.shift()) {
      this.position += io.writeFrom(buffers[0], this.position, buffers[0].length)
      if (this.position < buffers[0].length) return false
      this.position = 0
    }
    return true
  }
}

/** Writes a header, then what `body` encodes, then a trailer. Nothing is written before the first input. */
export class FramedEncoder implements Stage {
  private readonly queue: OutputQueue = new OutputQueue()
  private part: 'header' | 'body' | 'trailer' = 'header'

  constructor(
    header: Uint8Array,
    private readonly body: Stage,
    private readonly makeTrailer?: () => Uint8Array,
  ) {
    this.queue.push(header)
  }

  code(io: Buffers, action: Action): boolean {
    if (this.part === 'header') {
      if (io.inputLeft === 0 && action !== LZMA_FINISH) return action !== LZMA_RUN
      this.part = 'body'
    }
    if (this.part === 'body') {
      if (!this.queue.drain(io) || !this.body.code(io, action)) return false
      if (action !== LZMA_FINISH) return true
      this.part = 'trailer'
      if (this.makeTrailer) this.queue.push(this.makeTrailer())
    }
    return this.queue.drain(io)
  }

  close(): void {
    this.body.close()
  }
}
