import { type Action, LZMA_FINISH } from '../actions.js'
import type { EncoderSettings } from '../formats/common/encoder-settings.js'
import type { BlocksEncoder } from '../formats/format-encoder.js'
import {
  BlockBody,
  BlockEncoder,
  type BlockListener,
  type BlockSettings,
} from '../formats/xz/block-encoder.js'
import { BlockSequenceEncoder } from '../formats/xz/block-sequence-encoder.js'
import type { Memory } from '../memory/memory.js'
import { type Buffers, codeAtMost } from '../stage.js'
import { threadedMemory } from './encoder-sizing.js'
import type { JobQueue } from './job-queue.js'
import { SegmentJobs } from './segment-jobs.js'

/**
 * Encodes a stream's blocks as the core does, but with LZMA2 on workers. Input runs ahead through the filters and
 * the check into jobs. Their output gets each block's header and end when its turn has come.
 */
export class ThreadedBlocks implements BlocksEncoder {
  private readonly intake: BlockSequenceEncoder
  /** The blocks whose output is still to come. */
  private readonly pending: { jobs: SegmentJobs; frame: BlockEncoder }[] = []
  /** The input of all the blocks before those. */
  private codedBefore: number = 0

  constructor(
    settings: EncoderSettings,
    private readonly queue: JobQueue,
    private readonly memory: Memory,
    private readonly onBlock: BlockListener,
  ) {
    queue.sharedMemory = threadedMemory(settings).shared
    this.intake = new BlockSequenceEncoder(settings, memory, (block) => this.openBlock(block))
  }

  /** How much input the workers have compressed. */
  get coded(): number {
    return this.pending.reduce((sum, { jobs }) => sum + jobs.coded, this.codedBefore)
  }

  code(io: Buffers, action: Action): boolean {
    let isTaken: boolean
    let jobCount: number
    // A job that leaves makes room for another, and no worker will say so.
    do {
      isTaken = this.intake.code(io, action)
      jobCount = this.queue.length
      this.drain(io)
    } while (!isTaken && this.queue.length < jobCount)
    return isTaken && this.pending.every(({ jobs }) => jobs.isFlushedOut)
  }

  changeFilters(settings: EncoderSettings): void {
    this.queue.sharedMemory = threadedMemory(settings).shared
    this.intake.changeFilters(settings)
  }

  close(): void {
    this.intake.close()
    for (const { frame } of this.pending) frame.close()
    this.queue.close()
  }

  private openBlock(settings: BlockSettings): BlockBody {
    const { memory } = this
    const jobs = new SegmentJobs(settings.chain.lzma, settings.blockSize, this.queue, memory)
    const body = new BlockBody(settings, memory, jobs)
    const frame = new BlockEncoder(settings, memory, this.onBlock, body, {
      code: (io) => jobs.drain(io),
      close: () => jobs.close(),
    })
    this.pending.push({ jobs, frame })
    return body
  }

  private drain(io: Buffers): void {
    for (
      let first;
      (first = this.pending[0]) && codeAtMost(first.frame, io, 0, LZMA_FINISH);
      this.pending.shift()
    ) {
      this.codedBefore += first.jobs.coded
      first.frame.close()
    }
  }
}
