import { type Action, LZMA_RUN } from '../actions.js'
import type { Memory } from '../memory/memory.js'
import { Buffers, NO_BYTES } from '../stage.js'
import { BatchDecoder, type BlockSpec } from './batch-decoder.js'
import type { JobLimits, JobOwner } from './job.js'
import type { BlockJob } from './block-scheduler.js'

/**
 *     waiting    all input so far is decoded; `write` makes it runnable
 *     runnable   a `read` would get somewhere, and leaves it in any of the four states
 *     finished   its last block is verified
 *     failed     `error` says why
 */
type LocalJobState = 'waiting' | 'runnable' | 'finished' | 'failed'

/**
 * Decodes blocks on the calling thread, straight into the reader's buffer. It keeps a copy of its input, so that the
 * blocks behind it can reach the workers meanwhile.
 */
export class LocalJob implements BlockJob {
  error: unknown
  queuedInput: number = 0
  /** It waits for no other thread. */
  readonly isIdle: boolean = true
  private state: LocalJobState = 'waiting'
  private readonly decoder: BatchDecoder
  private readonly inputs: Uint8Array[] = []
  private readonly io: Buffers = new Buffers()
  /** What came with the latest input. */
  private lastAction: Action = LZMA_RUN

  constructor(
    ignoreCheck: boolean,
    private readonly memory: Memory,
    readonly limits: JobLimits,
    private readonly owner: JobOwner,
  ) {
    this.decoder = new BatchDecoder(ignoreCheck, memory)
  }

  get hasOutput(): boolean {
    return this.state === 'runnable'
  }

  get isFinished(): boolean {
    return this.state === 'finished'
  }

  get room(): number {
    return this.state === 'failed' ? 0 : this.limits.input - this.queuedInput
  }

  get blocksDone(): number {
    return this.decoder.doneCount
  }

  addBlock(block: BlockSpec): void {
    this.decoder.blocks.push(block)
  }

  write(io: Buffers, count: number, action: Action): void {
    if (count > 0) this.inputs.push(new Uint8Array(io.input.subarray(io.inPos, (io.inPos += count))))
    this.queuedInput += count
    this.lastAction = action
    if (this.state === 'waiting') this.state = 'runnable'
  }

  read(reader: Buffers): void {
    const { io, inputs } = this
    io.setOutput(reader.output, reader.outPos, reader.outEnd)
    io.shouldPause = reader.shouldPause
    try {
      while (this.hasOutput) {
        if (io.inputLeft === 0) io.setInput(inputs.shift() ?? NO_BYTES)
        const { inPos } = io
        const isDone = this.decoder.code(io, inputs.length === 0 ? this.lastAction : LZMA_RUN)
        this.queuedInput -= io.inPos - inPos
        const isCutShort = io.outputLeft === 0 || io.shouldPause()
        if (isDone) this.state = 'finished'
        else if (!isCutShort && this.queuedInput === 0) this.state = 'waiting'
        if (isCutShort) break
      }
    } catch (error) {
      this.error = error
      this.state = 'failed'
    }
    reader.outPos = io.outPos
    io.setOutput(NO_BYTES)
    this.owner.backend = this.memory.backend ?? this.owner.backend
  }

  close(): void {
    this.decoder.close()
    this.memory.releaseAll()
  }
}
