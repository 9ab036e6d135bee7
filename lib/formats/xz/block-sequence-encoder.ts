import { type Action, LZMA_FINISH, LZMA_RUN, LZMA_SYNC_FLUSH } from '../../actions.js'
import type { ChainEncoder } from '../../filters/chain-encoder.js'
import { canSyncFlush } from '../../filters/filter.js'
import type { Memory } from '../../memory/memory.js'
import { type Buffers, codeAtMost, type Stage } from '../../stage.js'
import { changesInPlace, type EncoderSettings, statesSizes } from '../common/encoder-settings.js'
import { AutoBlockEncoder, autoBlockMemory } from './block-auto-encoder.js'
import { blockEncoderMemory, type BlockEncoderOpener, blockSettings } from './block-encoder.js'

export function blockSequenceMemory(settings: EncoderSettings): number {
  return settings.choosesFilters ? autoBlockMemory(settings) : blockEncoderMemory(settings)
}

/**
 * Encodes all the blocks of a stream. It starts afresh every `blockSize` bytes and after each flush that ends
 * a block. The input in between is one block, unless the filters are chosen from the data. No input makes no block.
 */
export class BlockSequenceEncoder implements Stage {
  private encoder: ChainEncoder | undefined
  /** How much more input the open encoder takes; 0 while it is being finished. */
  private room: number = 0
  /** The input since a flush last ended a block. */
  private runLength: number = 0

  constructor(
    private settings: EncoderSettings,
    private readonly memory: Memory,
    private readonly openBlock: BlockEncoderOpener,
  ) {}

  private get syncFlushes(): boolean {
    return !statesSizes(this.settings) && canSyncFlush(this.settings.chain)
  }

  code(io: Buffers, action: Action): boolean {
    while (this.encoder || io.inputLeft > 0) {
      const encoder = this.encoder ?? this.open()
      if (this.room > 0) {
        if (io.inputLeft > 0 || action === LZMA_RUN) this.feed(encoder, io, LZMA_RUN)
        if (this.room > 0 && (io.inputLeft > 0 || action === LZMA_RUN)) return false
        if (this.room > 0 && action === LZMA_SYNC_FLUSH && this.syncFlushes) return encoder.code(io, action)
        // An encoder that still has room is ended by a flush or the finish.
        if (this.room > 0) this.runLength = 0
        this.room = 0
      }
      if (!this.feed(encoder, io, LZMA_FINISH)) return false
      this.close()
      if (io.inputLeft > 0 && io.shouldPause()) return false
    }
    return action !== LZMA_RUN
  }

  changeFilters(settings: EncoderSettings): void {
    if (this.room > 0 && changesInPlace(this.settings, settings))
      this.encoder?.setProperties?.(settings.chain.lzma)
    else this.room = 0
    this.settings = settings
  }

  close(): void {
    this.encoder?.close()
    this.encoder = undefined
  }

  private open(): Stage {
    this.room = this.settings.blockSize ?? Infinity
    const { settings, runLength: offset } = this
    return (this.encoder = settings.choosesFilters
      ? new AutoBlockEncoder(settings, this.memory, this.openBlock, offset)
      : this.openBlock(blockSettings(settings, settings.chain, offset)))
  }

  /** Runs the encoder on as much of the input as it has room for. */
  private feed(encoder: Stage, io: Buffers, action: Action): boolean {
    const { inPos } = io
    const isDone = codeAtMost(encoder, io, this.room, action)
    this.room -= io.inPos - inPos
    this.runLength += io.inPos - inPos
    return isDone
  }
}
