import { LZMA_FINISH, LZMA_RUN } from '../actions.js'
import { program } from '../lzma/decoder/program.generated.js'
import { timeSlicer } from '../pump/time-slicer.js'
import { Buffers } from '../stage.js'
import { bufferedLimits, openBlockJob } from '../threads/block-job.js'
import type { Job } from '../threads/job.js'
import { JobQueue, memorySpecOf } from '../threads/job-queue.js'
import { startPool } from '../threads/pool.js'
import type { BlockInput } from './block-input.js'
import type { BlockRun, Piece } from './block-run.js'
import type { FileIndex } from './file-index.js'
import type { ReadSettings } from './settings.js'
import { abortable, takeTurn } from './waiting.js'

/** Gives nothing where no worker can start. */
export async function startThreadedRun(
  ...args: ConstructorParameters<typeof ThreadedRun>
): Promise<BlockRun | undefined> {
  return (await startPool()) ? new ThreadedRun(...args) : undefined
}

/** Makes a job of each block, as far ahead as blocks are needed and the queue has room. */
class ThreadedRun implements BlockRun {
  private readonly queue: JobQueue
  private wake: (() => void) | undefined
  /** The block whose output is next, and the one that is being fed. */
  private draining: number
  private feeding: number
  /** Present once the header of the block being fed has been read. It is asked until it gives a job. */
  private openJob: (() => Job | undefined) | undefined
  private job: Job | undefined
  /** A fault met while feeding, which waits for the output before it. */
  private failure: { error: unknown } | undefined

  constructor(
    private readonly index: FileIndex,
    private readonly input: BlockInput,
    private readonly settings: ReadSettings,
    firstBlockNumber: number,
  ) {
    const { workers, memlimit } = settings
    this.queue = new JobQueue(workers!, memlimit, memorySpecOf(settings, program), () => this.wake?.())
    this.draining = this.feeding = firstBlockNumber
  }

  async decode(piece: Piece, signal: AbortSignal): Promise<void> {
    const output = new Buffers()
    output.setOutput(piece.bytes)
    const isComplete = (): boolean =>
      piece.endsBlock ? this.draining > piece.blockNumber : output.outputLeft === 0
    for (;;) {
      const change = new Promise<void>((resolve) => void (this.wake = resolve))
      const hasFed = await this.feed(piece.lastBlockNumber, signal).catch((error: unknown) => {
        this.failure = { error: this.input.locate(error) }
        return false
      })
      await takeTurn(timeSlicer(), signal)
      const { draining } = this
      try {
        while (this.queue.first && this.queue.drainFirst(output)) this.draining++
      } catch (error) {
        // The fault may be in a later piece, which will meet it again.
        if (!isComplete()) throw error
      }
      if (isComplete()) return
      const { first } = this.queue
      if (this.failure && (!first || first.isIdle)) throw this.failure.error
      if (!hasFed && this.draining === draining) await abortable(change, signal)
    }
  }

  close(): void {
    this.queue.close()
  }

  /** Passes on what one read of the source brings, and returns whether a job took any of it. */
  private async feed(lastBlockNumber: number, signal: AbortSignal): Promise<boolean> {
    const { input } = this
    const { io } = input
    let hasFed = false
    while (!this.failure && this.feeding <= lastBlockNumber && !(hasFed && io.inPos === io.input.length)) {
      this.openJob ??= await this.readHeader(this.feeding === lastBlockNumber, signal)
      const job = (this.job ??= this.openJob())
      if (!job?.room) break
      await input.fill(signal)
      const count = Math.min(job.room, io.inputLeft)
      job.write(io, count, count === input.left ? LZMA_FINISH : LZMA_RUN)
      hasFed = true
      if (input.left > 0) continue
      this.job = this.openJob = undefined
      this.feeding++
    }
    return hasFed
  }

  private async readHeader(isLast: boolean, signal: AbortSignal): Promise<() => Job | undefined> {
    const { queue, settings } = this
    const block = this.index.block(this.feeding)
    const header = await this.input.open(block, settings, signal)
    const { checkId } = block
    const offset = this.input.position
    return (): Job | undefined => {
      // A block is held whole only so that others can run beside it.
      const buffered = queue.first || !isLast ? bufferedLimits(header, queue) : undefined
      return openBlockJob(queue, { header, checkId, ignoreCheck: settings.ignoreCheck, offset }, buffered)
    }
  }
}
