import type { Action } from '../actions.js'
import { checkSize } from '../checks/check.js'
import type { DecoderSettings } from '../core/decoder-options.js'
import { XzDecoder } from '../core/xz-decoder.js'
import type { BlockStage } from '../formats/xz/block-decoder.js'
import { BlockSkimmer } from '../formats/xz/block-skimmer.js'
import { XZ_MAGIC } from '../formats/xz/stream-flags.js'
import { program } from '../lzma/decoder/program.generated.js'
import type { DecoderEngine } from '../pump/engine.js'
import { Buffers } from '../stage.js'
import { Resolved } from '../validate.js'
import type { BlockSpec } from './batch-decoder.js'
import { BlockScheduler, type ReaderHints } from './block-scheduler.js'
import { JobQueue, memorySpecOf } from './job-queue.js'
import { startPool } from './pool.js'
import { RemoteEngine } from './remote-engine.js'

/** Makes a decoder that uses workers, or nothing if they are no use or none can start. */
export async function startDecoder(
  settings: DecoderSettings,
  threads: number,
  hints: ReaderHints,
  wake: () => void,
  firstByte: number,
): Promise<DecoderEngine | undefined> {
  // No other format that is recognised starts with this byte.
  if (settings.format === 'xz' || (settings.format === 'auto' && firstByte === XZ_MAGIC[0])) {
    return new ThreadedDecoder(settings, new BlockScheduler({ ...settings, ...hints, threads }, wake))
  }
  // The other formats go to a worker whole, and it does not report where their data ends.
  if (settings.onTrailingData || settings.trailingData === 'end' || !(await startPool())) return undefined
  // A function cannot go to a worker, and only .xz has checks to report.
  return new RemoteEngine(
    { kind: 'decode', settings: { ...settings, cache: false, onUnsupportedCheck: undefined } },
    new JobQueue(threads, settings.memlimit, memorySpecOf(settings, program), wake),
  )
}

/**
 * Decodes .xz on workers. The core's decoder runs ahead on the calling thread and verifies all that is
 * around the blocks, so the rules are those of one thread. The blocks go to the scheduler.
 */
class ThreadedDecoder implements DecoderEngine {
  totalOut: number = 0
  readonly readsAhead: boolean = true
  private readonly container: XzDecoder
  private readonly containerIo: Buffers = new Buffers()
  /** What to add to `containerIo.inPos` to get a position in the whole input. */
  private inputBase: number = 0
  /** Changed by `readAhead`. The end of the container, or a fault in it, waits for the output of the blocks before. */
  private containerState: 'reading' | 'done' | { error: unknown } = 'reading'
  private latestBlock: ForwardedBlock | undefined

  constructor(
    settings: DecoderSettings,
    private readonly blocks: BlockScheduler,
  ) {
    this.container = new XzDecoder(new Resolved(settings), {
      openBlock: (header, checkId, limit) => {
        const offset = this.inputBase + this.containerIo.inPos
        const isLimited = limit.maxOutputLength < Infinity
        const spec = { header, checkId, offset, limit: isLimited ? limit : undefined }
        return (this.latestBlock = new ForwardedBlock(spec, blocks))
      },
      isCaughtUp: () => blocks.isCaughtUp,
    })
    // It writes nothing, but without room it would not report that the input ends early.
    this.containerIo.setOutput(new Uint8Array(1))
  }

  get threads(): number {
    return this.blocks.threads
  }

  get totalIn(): number {
    return this.container.totalIn
  }

  get backend(): DecoderEngine['backend'] {
    return this.blocks.backend
  }

  get queuedInput(): number {
    return this.blocks.queuedInput
  }

  get check(): DecoderEngine['check'] {
    return this.container.check
  }

  get format(): DecoderEngine['format'] {
    return this.container.format
  }

  get trailingBytes(): number {
    return this.container.trailingBytes
  }

  get endsEarly(): boolean {
    return this.container.endsEarly
  }

  run(io: Buffers, action: Action): boolean {
    const { blocks } = this
    do {
      // Output first, because that makes room for jobs.
      this.read(io)
      if (this.containerState === 'reading') this.readAhead(io, action)
    } while (blocks.canRead && io.outputLeft > 0 && !io.shouldPause())
    if (!blocks.isCaughtUp) return false
    if (typeof this.containerState === 'object') throw this.containerState.error
    return this.containerState === 'done'
  }

  close(): void {
    this.container.close()
    this.blocks.close()
  }

  private read(io: Buffers): void {
    const { outPos } = io
    try {
      this.blocks.read(io)
    } finally {
      this.totalOut += io.outPos - outPos
    }
  }

  private readAhead(io: Buffers, action: Action): void {
    // Most calls only move output, while the input waits for room.
    if (io.inputLeft > 0 && this.latestBlock?.lacksRoom()) return
    const { containerIo } = this
    containerIo.setInput(io.input, io.inPos, io.inEnd)
    containerIo.shouldPause = io.shouldPause
    this.inputBase -= io.inPos
    try {
      if (this.container.run(containerIo, action)) this.containerState = 'done'
    } catch (error) {
      this.containerState = { error }
    }
    io.inPos = containerIo.inPos
    this.inputBase += io.inPos
    containerIo.setInput(containerIo.output)
  }
}

/** Stands in for a block's decoder: it finds the block's end, passes its bytes on, and writes no output itself. */
class ForwardedBlock implements BlockStage {
  private readonly skimmer: BlockSkimmer
  private isOpen: boolean = false

  constructor(
    private readonly spec: BlockSpec,
    private readonly blocks: BlockScheduler,
  ) {
    this.skimmer = new BlockSkimmer(checkSize(spec.checkId))
  }

  get unpaddedSize(): number {
    return this.spec.header.headerSize + this.skimmer.compressedSize + checkSize(this.spec.checkId)
  }

  get uncompressedSize(): number {
    return this.skimmer.uncompressedSize
  }

  /** Whether it has more bytes that the scheduler cannot take yet. It opens the block there, if it can. */
  lacksRoom(): boolean {
    if (this.skimmer.isDone) return false
    this.isOpen ||= this.blocks.open(this.spec)
    return !this.isOpen || this.blocks.room === 0
  }

  code(io: Buffers): boolean {
    const { skimmer, blocks } = this
    while (!this.lacksRoom() && io.inputLeft > 0) {
      const count = skimmer.skim(io.input, io.inPos, io.inPos + Math.min(blocks.room, io.inputLeft))
      blocks.write(io, count, skimmer.isDone ? skimmer.uncompressedSize : undefined)
      if (skimmer.isDone) return true
      if (io.inputLeft > 0 && io.shouldPause()) break
    }
    return false
  }

  close(): void {}
}
