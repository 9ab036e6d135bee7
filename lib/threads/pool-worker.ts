import { Timer } from '../pump/host.js'
import type { Command, Reply, Report } from './protocol.js'
import { spawn, type Thread, type ThreadListener } from './spawn.js'

/** Long enough to keep a warm worker between streams that follow each other. */
const IDLE_MS = 1000

/** A job, as its worker sees it. */
export interface JobListener {
  readonly id: number
  onReport(report: Report): void
  /** The worker can take commands now. */
  onReady(): void
  /** The worker is gone. If it never was ready, it has had no commands, and another may take the job. */
  onLost(cause: unknown, wasReady: boolean): void
}

/**
 *     starting   its jobs keep their commands; the thread's first message makes it ready
 *     ready      it takes commands
 *     gone       set by `onDeath`, when the thread has failed, could not start, or has had no job for a second
 */
type WorkerState = 'starting' | 'ready' | 'gone'

/** One worker and the jobs on it. It keeps the process alive only while one of them can get on. */
export class PoolWorker implements ThreadListener {
  /** Whether it started. */
  readonly started: Promise<boolean>
  /** Why it did not start, unless the reason is only that no worker can start here. */
  fault: { cause: unknown } | undefined
  /** Held weakly, so that a stream which its user has dropped can be collected. */
  readonly jobs: Map<number, WeakRef<JobListener>> = new Map()
  /** The jobs that will report without further commands. Someone may be waiting, so they are held strongly. */
  readonly busyJobs: Set<JobListener> = new Set()
  private thread: Thread | undefined
  private settleStart!: (hasStarted: boolean) => void
  private state: WorkerState = 'starting'
  private readonly idleTimer: Timer = new Timer(() => this.onDeath('it was idle'), false)

  constructor(private readonly onGone: (worker: PoolWorker, wasReady: boolean) => void) {
    this.started = new Promise((resolve) => {
      this.settleStart = resolve
    })
  }

  get isReady(): boolean {
    return this.state === 'ready'
  }

  /** Starts the thread. If that fails at once, the worker is gone when this returns. */
  start(): void {
    try {
      this.thread = spawn(this)
    } catch (error) {
      return this.onDeath(error)
    }
    if (!this.thread) this.onDeath('the runtime refused it', true)
  }

  add(job: JobListener): void {
    this.idleTimer.stop()
    this.jobs.set(job.id, new WeakRef(job))
  }

  /** Stops the job, if it is still running. */
  remove(id: number): void {
    const job = this.jobs.get(id)?.deref()
    if (!this.jobs.delete(id)) return
    if (job) this.setBusy(job, false)
    if (this.isReady) this.post({ type: 'close', id })
    this.exitWhenIdle()
  }

  setBusy(job: JobListener, isBusy: boolean): void {
    if (isBusy === this.busyJobs.has(job)) return
    if (isBusy) this.busyJobs.add(job)
    else this.busyJobs.delete(job)
    if (this.isReady) this.thread!.keepAlive(this.busyJobs.size > 0)
  }

  post(command: Command): void {
    const transfer =
      command.type === 'input'
        ? [command.bytes.buffer]
        : command.type === 'credit'
          ? command.emptyBuffers
          : []
    if (this.state !== 'gone') this.thread!.post(command, transfer)
  }

  onReply(reply: Reply): void {
    if (reply !== 'ready') return this.jobs.get(reply.id)?.deref()?.onReport(reply)
    if (this.state === 'gone') return
    this.state = 'ready'
    this.thread!.keepAlive(this.busyJobs.size > 0)
    this.settleStart(true)
    this.exitWhenIdle()
    for (const job of this.jobs.values()) job.deref()?.onReady()
  }

  onDeath(cause: unknown, mayBeRefusal: boolean = false): void {
    if (this.state === 'gone') return
    const wasReady = this.isReady
    this.state = 'gone'
    if (!wasReady && !mayBeRefusal) this.fault = { cause }
    this.idleTimer.stop()
    this.thread?.terminate()
    this.onGone(this, wasReady)
    this.settleStart(false)
    const jobs = [...this.jobs.values()]
    this.jobs.clear()
    for (const job of jobs) job.deref()?.onLost(cause, wasReady)
  }

  /** Starts the wait for more work afresh. */
  exitWhenIdle(): void {
    if (this.jobs.size === 0 && this.isReady) this.idleTimer.start(IDLE_MS)
  }
}
