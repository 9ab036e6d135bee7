import type { CacheOption } from '../core/shared-options.js'
import { compile } from '../kernels/instances.js'
import type { Backend } from '../memory/memory.js'
import type { Buffers } from '../stage.js'
import type { JobLimits, JobOwner } from './job.js'
import { threadsWithin, WORKER_MEMORY, workerBudget } from './machine.js'
import { nextPoolSize, poolLimit } from './pool.js'
import type { MemorySpec } from './protocol.js'
import { totalReservedMemory } from './reservation.js'

/** The output that a job which is streamed may hold: enough to keep a worker busy between two reports. */
const STREAMED_OUTPUT = 2 << 20

/** The limits of a job whose data passes through as it comes, given what its coder needs. */
export function streamedLimits(coderMemory: number, output: number = STREAMED_OUTPUT): JobLimits {
  const input = Math.max(STREAMED_OUTPUT / 2, output / 4)
  return { input, output, memory: coderMemory + input + output }
}

/** What the workers need to know of a stream's options, for jobs that run `program`. */
export function memorySpecOf({ cache, backend }: CacheOption, program: { wasm: string }): MemorySpec {
  return { usesCache: cache !== false, backend, module: backend === 'js' ? undefined : compile(program) }
}

/** What a queue needs to know of a job. `Job` explains each of these. */
export interface QueuedJob {
  readonly limits: JobLimits
  readonly queuedInput: number
  readonly hasOutput: boolean
  readonly isIdle: boolean
  readonly isFinished: boolean
  readonly error: unknown
  read(io: Buffers): void
  close(): void
}

/** One stream's jobs. They run side by side, and their output leaves in the order they were added in. */
export class JobQueue<Job extends QueuedJob = QueuedJob> implements JobOwner {
  backend: Backend | undefined
  /** What the stream holds besides its jobs. */
  sharedMemory: number = 0
  private readonly jobs: Job[] = []

  constructor(
    readonly maxThreads: number,
    private readonly memlimit: number,
    readonly memorySpec: MemorySpec,
    readonly wake: () => void,
  ) {}

  /** The job whose output is next. */
  get first(): Job | undefined {
    return this.jobs[0]
  }

  get length(): number {
    return this.jobs.length
  }

  get queuedInput(): number {
    return this.jobs.reduce((sum, job) => sum + job.queuedInput, 0)
  }

  /** How many jobs that need `memory` each can run at once. */
  threadsFor(memory: number): number {
    return threadsWithin(this.memlimit, memory, Math.min(this.maxThreads, poolLimit()), this.sharedMemory)
  }

  add<Added extends Job>(job: Added): Added {
    this.jobs.push(job)
    return job
  }

  /** Writes the output that is due. Throws a job's error. */
  drain(io: Buffers): void {
    while (this.first && this.drainFirst(io));
  }

  /** The same for the first job alone. Returns whether that one has ended, and so has left the queue. */
  drainFirst(io: Buffers): boolean {
    const [job] = this.jobs
    job.read(io)
    if (job.hasOutput) return false
    if (job.error) throw job.error
    if (job.isFinished) this.jobs.shift()!.close()
    return job.isFinished
  }

  close(): void {
    for (const job of this.jobs.splice(0)) job.close()
  }

  /** Whether threads and memory admit another job. A stream can always have one, so none holds up another. */
  hasRoomFor(memory: number): boolean {
    if (!this.first) return true
    let running = 0
    let used = memory + this.sharedMemory
    for (const job of this.jobs) {
      if (job.error) return false
      if (!job.isFinished) running++
      used += job.limits.memory
    }
    // Finished jobs may wait behind a slow one, so that their threads need not.
    if (running >= Math.min(this.maxThreads, poolLimit()) || this.jobs.length >= 2 * this.maxThreads)
      return false
    if (this.memlimit !== Infinity) return used <= this.memlimit
    const workers = nextPoolSize(this.maxThreads) * WORKER_MEMORY
    return workers + totalReservedMemory() + memory + this.sharedMemory <= workerBudget()
  }
}
