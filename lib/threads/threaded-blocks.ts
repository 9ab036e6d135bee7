import { type Action, LZMA_FINISH, LZMA_RUN } from '../actions.js'
import type { EncoderSettings } from '../formats/encoder-settings.js'
import type { BlocksEncoder } from '../formats/format-encoder.js'
import type { BlockListener } from '../formats/xz/block-encoder.js'
import { Buffers } from '../stage.js'
import { encoderJobMemory } from './encoder-sizing.js'
import type { Job } from './job.js'
import { type JobQueue, STREAMED_INPUT } from './job-queue.js'

/**
 * Stands in for the encoder of a stream's blocks. Each `blockSize` bytes of input, or less up to a flush,
 * become a job. The core starts afresh at the same points, so the bytes are those of one thread.
 */
export class ThreadedBlocks implements BlocksEncoder {
  /** The job that takes input, and how much more belongs to it. */
  private job: Job | undefined = undefined
  private left: number = 0

  constructor(
    private settings: EncoderSettings,
    private readonly queue: JobQueue,
    private readonly onBlock: BlockListener,
  ) {}

  code(io: Buffers, action: Action): boolean {
    this.queue.drain(io, ({ status }: Job): void => {
      for (const sizes of status.blocks!) this.onBlock(...sizes)
    })
    while (io.inputLeft > 0) {
      const job = this.job ?? this.openJob()
      if (!job || job.room === 0) return false
      this.write(job, io, Math.min(this.left, job.room, io.inputLeft))
      if (io.inputLeft > 0 && io.shouldPause()) return false
    }
    if (action === LZMA_RUN) return false
    this.endJob()
    return !this.queue.first
  }

  changeFilters(settings: EncoderSettings): void {
    this.endJob()
    this.settings = settings
  }

  close(): void {
    this.queue.close()
  }

  private openJob(): Job | undefined {
    const { settings, queue } = this
    const memory = encoderJobMemory(settings)
    // Only to reach the next block is it worth holding a whole block's input. Its output is bounded anyway.
    const input = queue.maxThreads > 1 && memory <= settings.memlimit ? settings.blockSize! : STREAMED_INPUT
    this.left = settings.blockSize!
    return (this.job = queue.open({ kind: 'encode-blocks', settings }, { input, output: Infinity, memory }))
  }

  private endJob(): void {
    this.job?.write(new Buffers(), 0, LZMA_FINISH)
    this.job = undefined
  }

  private write(job: Job, io: Buffers, count: number): void {
    this.left -= count
    job.write(io, count, this.left === 0 ? LZMA_FINISH : LZMA_RUN)
    if (this.left === 0) this.job = undefined
  }
}
