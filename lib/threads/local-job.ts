import { type Action, LZMA_FINISH, LZMA_RUN } from '../actions.js'
import type { Memory } from '../memory/memory.js'
import { Buffers, NO_BYTES } from '../stage.js'
import { BatchDecoder, type BlockSpec } from './batch-decoder.js'
import type { JobLimits, JobOwner } from './job.js'
import type { BlockJob } from './block-scheduler.js'

/**
 * Decodes blocks on the calling thread, straight into the reader's buffer. It keeps a copy of its input, so that the
 * blocks behind it can reach the workers meanwhile.
 */
export class LocalJob implements BlockJob {
  error: unknown
  queuedInput: number = 0
  isFinished: boolean = false
  /** A `read` would get somewhere. */
  hasOutput: boolean = false
  /** It waits for no other thread. */
  readonly isIdle: boolean = true
  private readonly decoder: BatchDecoder
  private readonly inputs: Uint8Array[] = []
  private readonly io: Buffers = new Buffers()
  private hasLastInput: boolean = false

  constructor(
    ignoreCheck: boolean,
    private readonly memory: Memory,
    readonly limits: JobLimits,
    private readonly owner: JobOwner,
  ) {
    this.decoder = new BatchDecoder(ignoreCheck, memory)
  }

  get room(): number {
    return this.error ? 0 : this.limits.input - this.queuedInput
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
    this.hasLastInput = action === LZMA_FINISH
    this.hasOutput = !this.error
  }

  read(reader: Buffers): void {
    const { io, inputs } = this
    io.setOutput(reader.output, reader.outPos, reader.outEnd)
    io.shouldPause = reader.shouldPause
    try {
      while (this.hasOutput) {
        if (io.inputLeft === 0) io.setInput(inputs.shift() ?? NO_BYTES)
        const { inPos } = io
        const action = this.hasLastInput && inputs.length === 0 ? LZMA_FINISH : LZMA_RUN
        this.isFinished = this.decoder.code(io, action)
        this.queuedInput -= io.inPos - inPos
        const isCutShort = io.outputLeft === 0 || io.shouldPause()
        this.hasOutput = !this.isFinished && (isCutShort || this.queuedInput > 0)
        if (isCutShort) break
      }
    } catch (error) {
      this.error = error
      this.hasOutput = false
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
