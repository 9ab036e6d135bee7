import { LZMA_RUN } from '../actions.js'
import { BlockDecoder } from '../formats/xz/block-decoder.js'
import { Memory } from '../memory/memory.js'
import { timeSlicer } from '../pump/time-slicer.js'
import type { BlockInput } from './block-input.js'
import type { FileIndex } from './file-index.js'
import type { ReadSettings } from './settings.js'
import { takeTurn } from './waiting.js'

/** A stretch of one block's plain data, which follows the piece before it. */
export interface Piece {
  /** To be filled. */
  bytes: Uint8Array
  blockNumber: number
  /** If so, the piece is complete only when the block has been verified. */
  endsBlock: boolean
  /** The last block that is known to be needed. */
  lastBlockNumber: number
}

/** Decodes consecutive blocks, piece by piece. After an error it can only be closed. */
export interface BlockRun {
  decode(piece: Piece, signal: AbortSignal): Promise<void>
  close(): void
}

/** Decodes on the calling thread, in time slices. */
export class LocalRun implements BlockRun {
  private readonly memory: Memory
  private decoder: BlockDecoder | undefined

  constructor(
    private readonly index: FileIndex,
    private readonly input: BlockInput,
    private readonly settings: ReadSettings,
  ) {
    this.memory = new Memory(settings.cache, settings.backend)
  }

  async decode({ bytes, blockNumber, endsBlock }: Piece, signal: AbortSignal): Promise<void> {
    const { input, settings } = this
    const { io } = input
    const slicer = timeSlicer(signal)
    io.shouldPause = slicer.isOver
    io.setOutput(bytes)
    if (!this.decoder) {
      const block = this.index.block(blockNumber)
      const header = await input.open(block, settings, signal)
      this.decoder = new BlockDecoder(header, block.checkId, settings.ignoreCheck, this.memory)
      // A block of one piece needs no window of its own.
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
