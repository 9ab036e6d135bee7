import { type Action, LZMA_FINISH, LZMA_RUN } from '../actions.js'
import { XzError } from '../errors.js'
import type { LzmaProperties } from '../lzma/properties.js'
import type { Backend } from '../memory/memory.js'
import { throwUncaught } from '../pump/host.js'
import { type Buffers, copyBytes } from '../stage.js'
import type { BlockSpec } from './batch-decoder.js'
import { chooseWorker, poolSize } from './pool.js'
import type { JobListener, PoolWorker } from './pool-worker.js'
import {
  type Command,
  isMessageBuffer,
  type JobSpec,
  type JobStatus,
  keepMessageBuffers,
  type MemorySpec,
  MESSAGE_BUFFER_SIZE,
  type Report,
  takeMessageBuffer,
  workerError,
} from './protocol.js'
import { Reservation } from './reservation.js'

/** On a worker with so many busy jobs, a new one takes no input before it has had its first turn. */
const CROWD = 2

export interface JobLimits {
  /** The most input that may wait for the worker. */
  input: number
  /** How far the worker may get ahead of the reader. It can overshoot by one chunk. */
  output: number
  /** Both of those, and the coder. */
  memory: number
}

/** The stream that a job works for. */
export interface JobOwner {
  readonly maxThreads: number
  readonly memorySpec: MemorySpec
  /** What did the latest work of any of its jobs. */
  backend: Backend | undefined
  /** Called after each change in a job: output, room for input, its end or its error. */
  readonly wake: () => void
}

/**
 * Whether a job takes input. An `error`, which the worker's report or its loss brings, ends the job in any state.
 *
 *     held    its worker is crowded; the worker's first report opens it
 *     open    the stream ends it, by a write with `LZMA_FINISH` or by `endInput`
 *     ended   the job is finished once the worker has reported all its inputs done
 */
type InputState = 'held' | 'open' | 'ended'

/** A coder on a worker, with bounded queues both ways. Input is copied, so the caller's is never detached. */
export class Job implements JobListener {
  status: JobStatus = { totalIn: 0 }
  /** Comes after the output that is still to be read. */
  error: XzError | undefined
  /** Input that has been written, but not used up by the worker. */
  queuedInput: number = 0
  private inputState: InputState = 'open'
  private readonly reservation: Reservation
  /** Commands that wait for the worker to start. */
  private readonly outbox: Command[] = []
  /** The length of each input that the worker has not used up. */
  private readonly inputs: number[] = []
  /** Input is gathered here while the worker has enough to do. */
  private gathered: Uint8Array<ArrayBuffer> | undefined
  private gatheredLength: number = 0
  /** The blocks that start in the input which is sent next. */
  private readonly newBlocks: BlockSpec[] = []
  private readonly chunks: Uint8Array<ArrayBuffer>[] = []
  private chunkPosition: number = 0
  /** The worker's credit, once all reports and commands now under way have arrived. */
  private credit: number
  /** Where the output came from. Its buffers go back there, also after the job has left. */
  private sender: PoolWorker | undefined

  constructor(
    spec: JobSpec,
    readonly limits: JobLimits,
    private readonly owner: JobOwner,
  ) {
    this.reservation = new Reservation(this, limits.memory)
    this.credit = limits.output
    this.outbox.push({ type: 'open', id: this.id, spec, credit: this.credit, memorySpec: owner.memorySpec })
    this.findWorker('it could not be started')
    // Otherwise writers could start streams faster than the workers code them, each with a coder of its own.
    if ((this.reservation.worker?.busyJobs.size ?? 0) >= CROWD) {
      this.inputState = 'held'
      this.sendBytes(new Uint8Array(0), LZMA_RUN)
    }
  }

  get id(): number {
    return this.reservation.id
  }

  /** How much input the next {@link write} may have. */
  get room(): number {
    if (this.error || this.inputState === 'held') return 0
    return Math.min(MESSAGE_BUFFER_SIZE - this.gatheredLength, this.limits.input - this.queuedInput)
  }

  /** All input so far has been coded, and its output has arrived. */
  get isIdle(): boolean {
    return this.inputs.length === 0
  }

  /** The worker has nothing more to do for this job, though its output may still be unread. */
  get isFinished(): boolean {
    return this.inputState === 'ended' && this.isIdle
  }

  get hasOutput(): boolean {
    return this.chunks.length > 0
  }

  get blocksDone(): number {
    return this.status.blocksDone ?? 0
  }

  /** Says that the next input starts this block. */
  addBlock(block: BlockSpec): void {
    this.newBlocks.push(block)
  }

  /** Takes `count` bytes, at most {@link room}, from the input of `io`. */
  write(io: Buffers, count: number, action: Action = LZMA_RUN): void {
    copyBytes(io.input, io.inPos, (this.gathered ??= takeMessageBuffer()), this.gatheredLength, count)
    io.inPos += count
    this.queuedInput += count
    this.gatheredLength += count
    if (action !== LZMA_RUN || this.gatheredLength === MESSAGE_BUFFER_SIZE || this.inputs.length <= 1)
      this.sendInput(action)
  }

  /** Says that no input follows the flush that was written last. */
  endInput(): void {
    this.inputState = 'ended'
    if (this.isIdle) this.reservation.leaveWorker()
  }

  /** Sends a command that applies to the input after this call. */
  sendInOrder(command: Command): void {
    this.sendGathered()
    this.send(command)
  }

  /** Moves output into `io`, as far as there is any and it fits. */
  read(io: Buffers): void {
    const emptyBuffers: ArrayBuffer[] = []
    let freed = 0
    while (this.hasOutput && io.outputLeft > 0) {
      const [chunk] = this.chunks
      this.chunkPosition += io.writeFrom(chunk, this.chunkPosition, chunk.length)
      if (this.chunkPosition < chunk.length) break
      this.chunks.shift()
      this.chunkPosition = 0
      freed += chunk.length
      if (isMessageBuffer(chunk.buffer)) emptyBuffers.push(chunk.buffer)
    }
    if (freed === 0) return
    this.credit += freed
    this.sender!.post({ type: 'credit', id: this.id, credit: freed, emptyBuffers })
    this.updateBusy()
  }

  close(): void {
    this.reservation.end()
    this.outbox.length = this.chunks.length = 0
  }

  onReady(): void {
    for (const command of this.outbox.splice(0)) this.send(command)
  }

  onReport({ chunks, inputsDone, emptyBuffers, status, error }: Report): void {
    this.sender = this.reservation.worker
    if (this.inputState === 'held') this.inputState = 'open'
    keepMessageBuffers(emptyBuffers)
    for (const chunk of chunks) {
      this.chunks.push(chunk)
      this.credit -= chunk.length
    }
    for (const length of this.inputs.splice(0, inputsDone)) this.queuedInput -= length
    this.status = status
    this.owner.backend = status.backend ?? this.owner.backend
    if (error) {
      const { code, message, ...details } = error
      this.error = new XzError(code, message, details)
    }
    if (error || this.isFinished) this.reservation.leaveWorker()
    else if (this.inputs.length <= 1) this.sendGathered()
    this.updateBusy()
    this.owner.wake()
  }

  onLost(cause: unknown, wasReady: boolean): void {
    this.reservation.worker = undefined
    if (wasReady || poolSize() === 0) this.fail(cause)
    else this.findWorker(cause)
  }

  private fail(cause: unknown): void {
    this.error = workerError(cause)
    // Not at once: what one stream's listeners throw must not keep the news from the others.
    Promise.resolve().then(this.owner.wake).catch(throwUncaught)
  }

  private findWorker(cause: unknown): void {
    const worker = (this.reservation.worker = chooseWorker(this.owner.maxThreads))
    if (!worker) return this.fail(cause)
    worker.add(this)
    this.updateBusy()
    if (worker.isReady) this.onReady()
  }

  private sendGathered(): void {
    if (this.gatheredLength > 0) this.sendInput(LZMA_RUN)
  }

  private sendInput(action: Action): void {
    let bytes = this.gathered!.subarray(0, this.gatheredLength)
    // Buffers that are mostly empty would take more memory than the limit on input allows for.
    if (bytes.length < MESSAGE_BUFFER_SIZE / 2) {
      bytes = bytes.slice()
      keepMessageBuffers([this.gathered!.buffer])
    }
    this.gathered = undefined
    this.gatheredLength = 0
    this.sendBytes(bytes, action)
  }

  private sendBytes(bytes: Uint8Array<ArrayBuffer>, action: Action): void {
    this.inputs.push(bytes.length)
    if (action === LZMA_FINISH) this.inputState = 'ended'
    this.send({ type: 'input', id: this.id, bytes, action, blocks: this.newBlocks.splice(0) })
  }

  private send(command: Command): void {
    const { worker } = this.reservation
    if (worker?.isReady) worker.post(command)
    else if (worker) this.outbox.push(command)
    this.updateBusy()
  }

  private updateBusy(): void {
    this.reservation.worker?.setBusy(this, !this.isIdle && this.credit > 0)
  }
}

/** Changes lc, lp and pb of a job that encodes LZMA2, for the input after this call. */
export function setProperties(job: Job, { lc, lp, pb }: LzmaProperties): void {
  job.sendInOrder({ type: 'properties', id: job.id, properties: { lc, lp, pb } })
}
