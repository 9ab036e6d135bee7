import { LZMA_FINISH, LZMA_RUN } from '../actions.js'
import { checkSize } from '../checks/check.js'
import type { BlockStage } from '../formats/xz/block-decoder.js'
import type { BlockHeader } from '../formats/xz/block-header.js'
import { BlockSkimmer } from '../formats/xz/block-skimmer.js'
import type { Buffers } from '../stage.js'
import type { Job } from './job.js'

/** Stands in for a block's decoder: it passes the block's bytes to a job, and writes no output itself. */
export class ForwardedBlock implements BlockStage {
  private readonly skimmer: BlockSkimmer
  private job: Job | undefined

  /** `openJob` is asked until it gives a job. */
  constructor(
    private readonly header: BlockHeader,
    private readonly checkId: number,
    private readonly openJob: () => Job | undefined,
  ) {
    this.skimmer = new BlockSkimmer(checkSize(checkId))
  }

  get unpaddedSize(): number {
    return this.header.headerSize + this.skimmer.compressedSize + checkSize(this.checkId)
  }

  get uncompressedSize(): number {
    return this.skimmer.uncompressedSize
  }

  code(io: Buffers): boolean {
    const { skimmer } = this
    const job = (this.job ??= this.openJob())
    while (job && job.room > 0 && io.inputLeft > 0) {
      const count = skimmer.skim(io.input, io.inPos, io.inPos + Math.min(job.room, io.inputLeft))
      job.write(io, count, skimmer.isDone ? LZMA_FINISH : LZMA_RUN)
      if (skimmer.isDone) return true
      if (io.inputLeft > 0 && io.shouldPause()) break
    }
    return false
  }

  /** The job belongs to its queue. */
  close(): void {}
}
