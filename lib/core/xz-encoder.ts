import { type Action, type FlushAction, LZMA_FINISH, LZMA_RUN, LZMA_SYNC_FLUSH } from '../actions.js'
import { memlimitError, misuse, optionsError, type XzError } from '../errors.js'
import { canSyncFlush } from '../filters/filter.js'
import type { EncoderSettings } from '../formats/encoder-settings.js'
import { type BlocksOpener, createFormatEncoder, formatEncoderMemory } from '../formats/format-encoder.js'
import type { Buffers, Stage } from '../stage.js'
import { Coder } from './coder.js'
import { resolveEncoderOptions, type XzEncoderOptions } from './encoder-options.js'

/** @internal */
export const CANNOT_FLUSH = 'only .xz can be flushed, and raw LZMA2 without a branch filter'

/**
 * Compresses between two buffers, synchronously. It writes .xz, .lzma, raw streams and zip payloads. The
 * output depends on the options, the data and the flushes, never on how the buffers were cut.
 */
export class XzEncoder extends Coder {
  /** @internal Lets another stage stand in for the encoder of the blocks. Set it before the first call. */
  openBlocks: BlocksOpener | undefined = undefined
  /** @internal */
  readonly canFlush: boolean
  private readonly settings: EncoderSettings
  private stage: Stage | undefined = undefined
  /** A flush that has all its input, but has not written all its output. */
  private openFlush: FlushAction | undefined = undefined
  private isFinished: boolean = false

  constructor(options: XzEncoderOptions = {}) {
    const settings = resolveEncoderOptions(options)
    super(options)
    this.settings = settings
    this.canFlush = settings.format === 'xz' || canSyncFlush(settings.chain)
    const needed = settings.memlimit < Infinity ? formatEncoderMemory(settings) : 0
    if (needed > settings.memlimit) throw memlimitError('Compressing', needed, settings.memlimit)
  }

  /** @internal */
  protected start(): void {
    this.openFlush = undefined
    this.isFinished = false
  }

  /** @internal */
  protected stop(): void {
    this.stage?.close()
    this.stage = undefined
  }

  /** @internal */
  protected step(io: Buffers, action: Action): boolean | XzError {
    if (this.isFinished) return true
    if (action !== LZMA_RUN && action !== LZMA_FINISH && !this.canFlush) {
      return optionsError(`Cannot flush: ${CANNOT_FLUSH}`)
    }
    this.checkSize(this.totalIn + io.inputLeft, action)
    const stage = (this.stage ??= createFormatEncoder(this.settings, this.memory, this.openBlocks))
    if (!this.completeFlush(stage, io)) return false
    // Stages get a flush or a finish only after all its input, so they see the same calls for any cuts.
    if (io.inputLeft > 0 || action === LZMA_RUN) stage.code(io, LZMA_RUN)
    if (io.inputLeft > 0 || action === LZMA_RUN) return false
    if (action !== LZMA_FINISH) {
      this.openFlush = this.settings.format === 'xz' ? action : LZMA_SYNC_FLUSH
      return this.completeFlush(stage, io)
    }
    this.isFinished = stage.code(io, action)
    if (this.isFinished) this.release()
    return this.isFinished
  }

  /** Returns whether no flush is open any more. One that is comes before any new input. */
  private completeFlush(stage: Stage, io: Buffers): boolean {
    if (this.openFlush === undefined) return true
    const { inEnd } = io
    io.inEnd = io.inPos
    try {
      if (stage.code(io, this.openFlush)) this.openFlush = undefined
    } finally {
      io.inEnd = inEnd
    }
    return this.openFlush === undefined
  }

  private checkSize(length: number, action: Action): void {
    const { size } = this.settings
    if (size === undefined || length === size || (length < size && action !== LZMA_FINISH)) return
    throw misuse(
      `The input has ${length > size ? 'more than' : `only ${length} of`} the ${size} bytes that option size states`,
    )
  }
}
