import { type Action, LZMA_FINISH, LZMA_RUN, LZMA_SYNC_FLUSH } from '../../actions.js'
import { canSyncFlush } from '../../filters/filter.js'
import type { Memory } from '../../memory/memory.js'
import type { Buffers, Stage } from '../../stage.js'
import { changesInPlace, type EncoderSettings } from '../encoder-settings.js'
import { AutoBlockEncoder, autoBlockMemory } from './auto-block-encoder.js'
import { BlockEncoder, blockEncoderMemory, type BlockListener } from './block-encoder.js'

export function blockSequenceMemory(settings: EncoderSettings): number {
  return settings.choosesFilters ? autoBlockMemory(settings) : blockEncoderMemory(settings)
}

/**
 * Encodes all the blocks of a stream. It starts afresh every `blockSize` bytes and after each flush that ends
 * a block, so such a stretch of input can be encoded alone, to the same bytes. No input makes no block.
 */
export class BlockSequenceEncoder implements Stage {
  private stretch: Stage | undefined = undefined
  /** How much more input the open stretch takes; 0 while it is being finished. */
  private room: number = 0

  constructor(
    private settings: EncoderSettings,
    private readonly memory: Memory,
    private readonly onBlock: BlockListener,
  ) {}

  private get syncFlushes(): boolean {
    return this.settings.blockSize === undefined && canSyncFlush(this.settings.chain)
  }

  code(io: Buffers, action: Action): boolean {
    while (this.stretch || io.inputLeft > 0) {
      const stretch = this.stretch ?? this.open()
      if (this.room > 0) {
        if (io.inputLeft > 0 || action === LZMA_RUN) this.feed(stretch, io, LZMA_RUN)
        if (this.room > 0 && (io.inputLeft > 0 || action === LZMA_RUN)) return false
        if (this.room > 0 && action === LZMA_SYNC_FLUSH && this.syncFlushes) return stretch.code(io, action)
        this.room = 0
      }
      if (!this.feed(stretch, io, LZMA_FINISH)) return false
      this.close()
      if (io.inputLeft > 0 && io.shouldPause()) return false
    }
    return action !== LZMA_RUN
  }

  changeFilters(settings: EncoderSettings): void {
    const { stretch } = this
    if (this.room > 0 && stretch instanceof BlockEncoder && changesInPlace(this.settings, settings)) {
      stretch.setProperties(settings.chain.lzma)
    } else this.room = 0
    this.settings = settings
  }

  close(): void {
    this.stretch?.close()
    this.stretch = undefined
  }

  private open(): Stage {
    this.room = this.settings.blockSize ?? Infinity
    const Encoder = this.settings.choosesFilters ? AutoBlockEncoder : BlockEncoder
    return (this.stretch = new Encoder(this.settings, this.memory, this.onBlock))
  }

  /** Runs the stretch on as much of the input as it has room for. */
  private feed(stretch: Stage, io: Buffers, action: Action): boolean {
    const { inPos, inEnd } = io
    if (this.room < io.inputLeft) io.inEnd = inPos + this.room
    try {
      return stretch.code(io, action)
    } finally {
      io.inEnd = inEnd
      this.room -= io.inPos - inPos
    }
  }
}
