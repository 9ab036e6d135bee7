import { type Action, LZMA_RUN } from '../actions.js'
import type { DecoderEngine } from '../pump/engine.js'
import type { Buffers } from '../stage.js'
import { Job } from './job.js'
import { type JobQueue, streamedLimits } from './job-queue.js'
import type { JobSpec } from './protocol.js'

/** A whole coder on one worker, for the formats that have no blocks. It only frees the calling thread. */
export class RemoteEngine implements DecoderEngine {
  totalOut: number = 0
  readonly threads: number = 1
  protected readonly job: Job
  /** The worker has been given the flush or finish that the caller is repeating. */
  private hasSentAction: boolean = false

  constructor(
    spec: JobSpec,
    private readonly queue: JobQueue,
  ) {
    this.job = queue.add(new Job(spec, streamedLimits(0), queue))
  }

  get totalIn(): number {
    return this.job.status.totalIn
  }

  get backend(): DecoderEngine['backend'] {
    return this.queue.backend
  }

  get check(): DecoderEngine['check'] {
    return this.job.status.check
  }

  get format(): DecoderEngine['format'] {
    return this.job.status.format
  }

  get trailingBytes(): number {
    return this.job.status.trailingBytes ?? 0
  }

  run(io: Buffers, action: Action): boolean {
    const { job } = this
    const { outPos } = io
    try {
      this.queue.drain(io)
    } finally {
      this.totalOut += io.outPos - outPos
    }
    while (io.inputLeft > 0 && job.room > 0) job.write(io, Math.min(io.inputLeft, job.room))
    if (action === LZMA_RUN || io.inputLeft > 0) return false
    if (!this.hasSentAction) job.write(io, 0, action)
    this.hasSentAction = !job.isIdle || job.hasOutput
    return !this.hasSentAction
  }

  close(): void {
    this.queue.close()
  }
}
