import type { Action } from '../actions.js'
import type { DecoderSettings } from '../core/decoder-options.js'
import type { OutputLimit } from '../core/output-limit.js'
import { XzDecoder } from '../core/xz-decoder.js'
import type { BlockStage } from '../formats/xz/block-decoder.js'
import type { BlockHeader } from '../formats/xz/block-header.js'
import type { DecoderEngine } from '../pump/engine.js'
import { Buffers } from '../stage.js'
import { Resolved } from '../validate.js'
import { bufferedLimits, openBlockJob } from './block-job.js'
import { ForwardedBlock } from './forwarded-block.js'
import type { JobQueue } from './job-queue.js'

/**
 * Decodes .xz on workers. The core's decoder runs ahead on the calling thread and verifies all that is
 * around the blocks, so the rules are those of one thread. Each block becomes a job.
 */
export class ThreadedDecoder implements DecoderEngine {
  totalOut: number = 0
  threads: number
  private readonly container: XzDecoder
  private readonly containerIo: Buffers = new Buffers()
  /** What to add to `containerIo.inPos` to get a position in the whole input. */
  private inputBase: number = 0
  private isDone: boolean = false
  /** A fault in the container, which waits for the output of the blocks before it. */
  private failure: unknown

  constructor(
    private readonly settings: DecoderSettings,
    private readonly queue: JobQueue,
  ) {
    this.threads = queue.maxThreads
    this.container = new XzDecoder(new Resolved(settings))
    this.container.openBlock = (header, checkId, limit) => this.openBlock(header, checkId, limit)
    this.container.isCaughtUp = () => !queue.first
    // It writes nothing, but without room it would not report that the input ends early.
    this.containerIo.setOutput(new Uint8Array(1))
  }

  get totalIn(): number {
    return this.container.totalIn
  }

  get backend(): DecoderEngine['backend'] {
    return this.queue.backend
  }

  get queuedInput(): number {
    return this.queue.queuedInput
  }

  get check(): DecoderEngine['check'] {
    return this.container.check
  }

  get format(): DecoderEngine['format'] {
    return this.container.format
  }

  get trailingBytes(): number {
    return this.container.trailingBytes
  }

  get endsEarly(): boolean {
    return this.container.endsEarly
  }

  run(io: Buffers, action: Action): boolean {
    // Output first, because that makes room for jobs.
    this.drain(io)
    if (!this.isDone && !this.failure) this.readAhead(io, action)
    const { first } = this.queue
    if (first?.error) this.drain(io)
    // The input may have ended inside a block, whose job then never finishes.
    if (this.failure && (!first || (first.isIdle && !first.hasOutput))) throw this.failure
    return this.isDone && !first
  }

  close(): void {
    this.container.close()
    this.queue.close()
  }

  private drain(io: Buffers): void {
    const { outPos } = io
    try {
      this.queue.drain(io)
    } finally {
      this.totalOut += io.outPos - outPos
    }
  }

  private readAhead(io: Buffers, action: Action): void {
    const { containerIo } = this
    containerIo.setInput(io.input, io.inPos, io.inEnd)
    containerIo.shouldPause = io.shouldPause
    this.inputBase -= io.inPos
    try {
      this.isDone = this.container.run(containerIo, action)
    } catch (error) {
      this.failure = error
    }
    io.inPos = containerIo.inPos
    this.inputBase += io.inPos
    containerIo.setInput(containerIo.output)
  }

  private openBlock(header: BlockHeader, checkId: number, limit: OutputLimit): BlockStage {
    const { ignoreCheck, maxOutputLength } = this.settings
    const offset = this.inputBase + this.containerIo.inPos
    const buffered = bufferedLimits(header, this.queue, maxOutputLength)
    this.threads = Math.min(this.threads, buffered ? this.queue.threadsFor(buffered.memory) : 1)
    return new ForwardedBlock(header, checkId, () =>
      openBlockJob(this.queue, { header, checkId, ignoreCheck, offset, limit }, buffered),
    )
  }
}
