// The loop behind every stream and asynchronous call. A pump takes writes from a queue, runs an `Engine` on them a step at
// a time, and pushes each step's output to a `Sink`. It works only while the sink has room and the time slice lasts, and
// a write stays pending until the engine has used it up: that is all the backpressure. It knows no kind of stream, so
// Node's streams, web streams, tar and the workers all use it.
import { type Action, LZMA_FINISH, LZMA_RUN, LZMA_SYNC_FLUSH } from '../actions.js'
import { misuse, type XzError } from '../errors.js'
import { Buffers, NO_BYTES } from '../stage.js'
import type { Engine, Plan } from './engine.js'
import { captureContext, type ContextRunner, Timer } from './host.js'
import { type TimeSlicer, timeSlicer } from './time-slicer.js'

/** Where a pump has its engine write. */
export interface Output {
  /** Gives `io` room for at least one byte. */
  open(io: Buffers): void
  /** Ends a step of work, and returns the chunk to hand to the reader, if there is one. */
  close(io: Buffers): Uint8Array<ArrayBuffer> | undefined
}

/** The reading side of a pump. Exactly one of `end` and `fail` is called, unless the pump is stopped first. */
export interface Sink {
  /** Takes a chunk, and returns whether there is room for another. If not, it calls `resume` once there is. */
  push(chunk: Uint8Array<ArrayBuffer>): boolean
  end(): void
  /** No more chunks will come, but input is still taken. `end` or `fail` follows as usual. */
  endEarly?(): void
  /** The reader should get what was pushed, and then `error`. */
  fail(error: unknown): void
  /** The `signal` option has fired: fail at once, and call `stop`. */
  abort?(reason: unknown): void
}

/** Called once for each write: `true` when it is complete, `false` when the pump failed or was stopped. */
export type Settle = (completed: boolean) => void

/** What a step costs besides the bytes that it moves, so that empty writes use up a slice too. */
const STEP_OVERHEAD = 256

/** A view whose buffer was transferred or shrunk looks like shorter input, which must not pass for the whole. */
export function detachedInputError(): XzError {
  return misuse('Input was detached before its write ended')
}

interface Task {
  input: Uint8Array
  /** The length of `input` when it was written. */
  end: number
  position: number
  action: Action
  settle?: Settle
}

/**
 * A pump without threads starts open.
 *
 *     new       the write of the first byte makes it loading; an end without any input opens it
 *     loading   `startThreads` opens it once it is known which engine will run
 *     open      the last write, a failure or `stop` closes it, as the latter two do in any state
 *     closed    the engine is freed
 */
type PumpState = 'new' | 'loading' | 'open' | 'closed'

/**
 *     ready   a `push` that returns false makes it full
 *     full    the sink's call of `resume` makes it ready
 *     ended   set by the step that finds the output complete; the rest of the input need not wait for the reader
 */
type SinkState = 'ready' | 'full' | 'ended'

/**
 *     runnable   a step can get somewhere; the step that goes as far as it can makes it waiting
 *     waiting    a write, or the engine's call of `wake` when a worker has reported, makes it runnable
 */
type EngineState = 'runnable' | 'waiting'

/** Drives an engine from a queue of writes into a sink. It steps while it is open, the sink not full and the engine runnable. */
export class Pump<E extends Engine = Engine> {
  engine: E
  /**
   * Runs a task in the async context that the pump was made in. Time slices and workers are shared between streams,
   * so a call from them may arrive in another stream's context.
   */
  readonly inContext: ContextRunner = captureContext()
  private readonly io: Buffers = new Buffers()
  private readonly slicer: TimeSlicer = timeSlicer()
  private readonly tasks: Task[] = []
  private state: PumpState
  private sinkState: SinkState = 'ready'
  private engineState: EngineState = 'waiting'
  /** `work` is on the stack. */
  private isWorking: boolean = false
  /** The time slice ran out during the current step. */
  private wasPaused: boolean = false
  private readonly flushTimer: Timer = new Timer(() => this.write(NO_BYTES, LZMA_SYNC_FLUSH))
  /** The sum of the two counts that `onProgress` was last told. */
  private reported: number = 0
  private threadCount: number

  constructor(
    private readonly plan: Omit<Plan<E>, 'chunkSize'>,
    private readonly output: Output,
    private readonly sink: Sink,
  ) {
    this.engine = plan.engine
    this.state = plan.threading ? 'new' : 'open'
    this.threadCount = plan.threading?.count ?? 1
    this.io.shouldPause = () => (this.wasPaused ||= this.slicer.isOver())
  }

  get threads(): number {
    return this.engine.threads ?? this.threadCount
  }

  /** Starts to heed the `signal` option, until {@link stop}. The sink may be called at once. */
  watchSignal(): void {
    const { signal } = this.plan
    if (signal?.aborted) this.onAbort()
    else signal?.addEventListener('abort', this.onAbort)
  }

  /** Queues input, and what to do after it. The work starts within this call, or else when `start` calls its argument. */
  write(input: Uint8Array, action: Action, settle?: Settle, start?: (wake: () => void) => void): void {
    if (this.state === 'closed') return settle?.(false)
    if (this.state === 'new') {
      if (input.length > 0) void this.startThreads(input[0])
      else if (action === LZMA_FINISH) this.state = 'open'
      else return settle?.(true)
    }
    const { flushTimeout } = this.plan
    if (action !== LZMA_RUN) this.flushTimer.stop()
    else if (flushTimeout !== undefined && input.length > 0 && !this.flushTimer.isRunning) {
      this.flushTimer.start(flushTimeout)
    }
    this.tasks.push({ input, end: input.length, position: 0, action, settle })
    if (start) start(this.wake)
    else this.wake()
  }

  /** The sink has room again. */
  resume(): void {
    if (this.sinkState === 'full') this.sinkState = 'ready'
    this.work()
  }

  /** Frees everything, and settles the writes that are pending. The sink hears nothing more. */
  stop(): void {
    this.plan.signal?.removeEventListener('abort', this.onAbort)
    this.close()
    for (const task of this.tasks.splice(0)) this.inContext(() => task.settle?.(false))
  }

  private readonly onAbort: () => void = () =>
    this.inContext(() => this.sink.abort!(this.plan.signal!.reason))

  private readonly wake: () => void = () => {
    this.engineState = 'runnable'
    this.work()
  }

  /** The sink and the writers are called from here, and may call back in. The loop that is running then does their work. */
  private readonly work: () => void = () => {
    if (this.isWorking || this.engineState === 'waiting') return
    this.isWorking = true
    try {
      this.inContext(this.takeSteps)
    } finally {
      this.isWorking = false
    }
  }

  private readonly takeSteps: () => void = () => {
    while (this.state === 'open' && this.sinkState !== 'full' && this.engineState === 'runnable') {
      if (this.slicer.isOver(STEP_OVERHEAD)) return this.slicer.defer(this.work)
      const hadWrite = this.tasks.length > 0
      this.step()
      // Workers may be waiting for input, so the writer goes before more output.
      if (this.engine.readsAhead && hadWrite && this.tasks.length === 0) return this.slicer.defer(this.work)
    }
  }

  private step(): void {
    const { io, tasks } = this
    const task: Task | undefined = tasks[0]
    const action = task?.action ?? LZMA_RUN
    let done = false
    let failure: { error: unknown } | undefined
    let chunk: Uint8Array<ArrayBuffer> | undefined
    this.wasPaused = false
    io.setInput(task?.input ?? NO_BYTES, task?.position, task?.end)
    try {
      if (io.input.length < io.inEnd) throw detachedInputError()
      this.output.open(io)
      const start = io.inPos + io.outPos
      try {
        done = this.runEngine(action)
      } finally {
        this.slicer.count(io.inPos + io.outPos - start)
        chunk = this.output.close(io)
      }
      this.reportProgress()
    } catch (error) {
      failure = { error }
    }

    const { readsAhead = false } = this.engine
    const wasCutShort = io.outputLeft === 0 || this.wasPaused
    const isComplete = action === LZMA_RUN ? io.inputLeft === 0 && (!wasCutShort || readsAhead) : done
    if (task) task.position = io.inPos
    const hasMore = isComplete ? tasks.length > 1 || (wasCutShort && readsAhead) : wasCutShort
    this.engineState = hasMore ? 'runnable' : 'waiting'
    // An idle stream should not hold on to either buffer.
    io.input = io.output = NO_BYTES

    if (chunk && this.state === 'open') {
      // Set first, because the sink may call `resume` from within `push`.
      this.sinkState = 'full'
      if (this.sink.push(chunk)) this.sinkState = 'ready'
    }
    if (this.state === 'open' && !failure && this.sinkState !== 'ended' && this.engine.endsEarly) {
      this.sinkState = 'ended'
      this.sink.endEarly?.()
    }
    if (this.state !== 'open') return
    if (failure) return this.fail(failure.error)
    if (!task || !isComplete) return
    tasks.shift()
    if (action === LZMA_FINISH) {
      this.close()
      this.sink.end()
    }
    task.settle?.(true)
  }

  private runEngine(action: Action): boolean {
    const { io } = this
    const { outPos } = io
    if (this.engine.run(io, action)) return true
    // A call that wrote output and stopped for no visible reason may have left an error to the next.
    return io.outPos > outPos && io.outputLeft > 0 && !this.wasPaused && this.engine.run(io, action)
  }

  private reportProgress(): void {
    const { onProgress } = this.plan
    if (!onProgress) return
    const { totalIn, queuedInput = 0, totalOut: bytesWritten } = this.engine
    const bytesRead = totalIn - queuedInput
    if (bytesRead + bytesWritten === this.reported) return
    this.reported = bytesRead + bytesWritten
    onProgress({ bytesRead, bytesWritten })
  }

  private async startThreads(firstByte: number): Promise<void> {
    this.state = 'loading'
    const engine = await this.plan.threading!.start(this.wake, firstByte).catch((error: unknown) => {
      if (this.state === 'loading') this.fail(error)
      return undefined
    })
    if (this.state !== 'loading') return engine?.close()
    // Without workers, the engine at hand makes the same bytes.
    if (engine) this.engine = engine
    else this.threadCount = 1
    this.state = 'open'
    this.work()
  }

  /** Pending writes stay so until {@link stop}: the sink chooses when the writer learns of the error. */
  private fail(error: unknown): void {
    try {
      this.close()
    } catch {
      // The caller's cache has refused an array. The first fault matters more.
    }
    this.sink.fail(error)
  }

  private close(): void {
    if (this.state === 'closed') return
    this.state = 'closed'
    this.flushTimer.stop()
    this.engine.close()
  }
}
