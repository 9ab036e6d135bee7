import { LZMA_RUN } from '../actions.js'
import { BlockDecoder } from '../formats/xz/block-decoder.js'
import { Memory } from '../memory/memory.js'
import { timeSlicer } from '../pump/time-slicer.js'
import { Buffers } from '../stage.js'
import type { BlockSpec } from '../threads/batch-decoder.js'
import type { BlockScheduler } from '../threads/block-scheduler.js'
import type { BlockInput } from './block-input.js'
import type { FileIndex } from './file-index.js'
import type { ReadSettings } from './settings.js'
import { abortable, takeTurn } from '../pump/waiting.js'

/** Up to 1 MiB of one block's plain data, which follows the portion before it. */
export interface Portion {
  /** To be filled. */
  bytes: Uint8Array
  blockNumber: number
  /** If so, the portion is complete only when the block has been verified. */
  endsBlock: boolean
  /** The last block that is known to be needed. */
  lastBlockNumber: number
}

/** Decodes consecutive blocks, portion by portion. After an error it can only be closed. */
export interface PortionDecoder {
  decode(portion: Portion, signal: AbortSignal): Promise<void>
  close(): void
}

/** Decodes on the calling thread, in time slices. */
export class LocalPortionDecoder implements PortionDecoder {
  private readonly memory: Memory
  private decoder: BlockDecoder | undefined

  constructor(
    private readonly index: FileIndex,
    private readonly input: BlockInput,
    private readonly settings: ReadSettings,
  ) {
    this.memory = new Memory(settings.cache, settings.backend)
  }

  async decode({ bytes, blockNumber, endsBlock }: Portion, signal: AbortSignal): Promise<void> {
    const { input, settings } = this
    const { io } = input
    const slicer = timeSlicer(signal)
    io.shouldPause = slicer.isOver
    io.setOutput(bytes)
    if (!this.decoder) {
      const block = this.index.block(blockNumber)
      const header = await input.open(block, settings, signal)
      this.decoder = new BlockDecoder(header, block.checkId, settings.ignoreCheck, this.memory)
      // A block of one portion needs no window of its own.
      io.keepsOutput = endsBlock
    }
    while (endsBlock || io.outputLeft > 0) {
      await input.fill(signal)
      await takeTurn(slicer, signal)
      if (this.decoder.code(io, LZMA_RUN)) return this.close()
    }
  }

  close(): void {
    this.decoder?.close()
    this.decoder = undefined
    this.memory.releaseAll()
  }
}

/** Feeds the threads' scheduler, as far ahead as blocks are needed and it has room. */
export class ThreadedPortionDecoder implements PortionDecoder {
  private blocks!: BlockScheduler
  private wake: () => void = () => {}
  /** The block that is being fed. It has a `spec` once its header is read, and is open once the scheduler takes it. */
  private feeding: { number: number; spec?: BlockSpec; isOpen?: boolean }
  /** A fault met while feeding, which waits for the output before it. */
  private failure: { error: unknown } | undefined

  private constructor(
    private readonly index: FileIndex,
    private readonly input: BlockInput,
    private readonly settings: ReadSettings,
    private readonly firstNumber: number,
  ) {
    this.feeding = { number: firstNumber }
  }

  /** Gives nothing without workers, or the code for them. The calling thread then makes the same bytes. */
  static async start(
    index: FileIndex,
    input: BlockInput,
    settings: ReadSettings,
    firstNumber: number,
  ): Promise<PortionDecoder | undefined> {
    const decoder = new ThreadedPortionDecoder(index, input, settings, firstNumber)
    const threads = await import('../threads/block-scheduler.js').catch(() => undefined)
    const blocks = await threads?.startScheduler({ ...settings, threads: settings.workers! }, () =>
      decoder.wake(),
    )
    if (blocks) decoder.blocks = blocks
    return blocks && decoder
  }

  async decode(portion: Portion, signal: AbortSignal): Promise<void> {
    const { blocks } = this
    const slicer = timeSlicer(signal)
    const output = new Buffers()
    output.setOutput(portion.bytes)
    const isComplete = (): boolean =>
      output.outputLeft === 0 &&
      (!portion.endsBlock || this.firstNumber + blocks.blocksDone > portion.blockNumber)
    while (!isComplete()) {
      const change = new Promise<void>((resolve) => void (this.wake = resolve))
      await takeTurn(slicer, signal)
      try {
        blocks.read(output)
      } catch (error) {
        // The fault may be in a later portion, which will meet it again.
        if (isComplete()) return
        throw error
      }
      const hasFed = await this.feed(portion.lastBlockNumber, signal).catch((error: unknown) => {
        // An abort is this read's alone. Kept as a fault, it would fail the next read as well.
        signal.throwIfAborted()
        this.failure = { error: this.input.locate(error) }
        return true
      })
      if (hasFed || isComplete() || blocks.canRead) continue
      if (this.failure && blocks.isCaughtUp) throw this.failure.error
      await abortable(change, signal)
    }
  }

  close(): void {
    this.blocks.close()
  }

  /** Passes on what one read of the source brings, and returns whether the scheduler took any of it. */
  private async feed(lastNumber: number, signal: AbortSignal): Promise<boolean> {
    const { input, blocks } = this
    const { io } = input
    let hasFed = false
    while (!this.failure && this.feeding.number <= lastNumber && !(hasFed && io.inPos === io.input.length)) {
      const { feeding } = this
      const spec = (feeding.spec ??= await this.readHeader(feeding.number, signal))
      feeding.isOpen ||= blocks.open(spec, feeding.number === lastNumber)
      if (!feeding.isOpen || blocks.room === 0) break
      await input.fill(signal)
      const count = Math.min(blocks.room, io.inputLeft)
      blocks.write(io, count, count === input.left ? spec.header.uncompressedSize : undefined)
      hasFed = true
      if (input.left === 0) this.feeding = { number: feeding.number + 1 }
    }
    return hasFed
  }

  private async readHeader(number: number, signal: AbortSignal): Promise<BlockSpec> {
    const block = this.index.block(number)
    const header = await this.input.open(block, this.settings, signal)
    return { header, checkId: block.checkId, offset: this.input.position }
  }
}
