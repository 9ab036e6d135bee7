import { type Action, LZMA_FINISH } from '../actions.js'
import { LimitedBlock, type OutputLimit } from '../core/output-limit.js'
import { XzError } from '../errors.js'
import { BlockDecoder, type BlockStage } from '../formats/xz/block-decoder.js'
import type { BlockHeader } from '../formats/xz/block-header.js'
import type { Memory } from '../memory/memory.js'
import type { Buffers, Stage } from '../stage.js'

/** All that it takes to decode the bytes after a block's header. Plain data. */
export interface BlockSpec {
  header: BlockHeader
  checkId: number
  /** Where those bytes start in the whole input, for errors. */
  offset: number
  limit?: OutputLimit
}

/** Holds the window of xz's default preset. Only the part that is written costs RAM. */
const BLOCK_ROOM = 16 << 20

/** Decodes the blocks of one job. Its input is their bytes one after another, without their headers. */
export class BatchDecoder implements Stage {
  /** Each is added before its bytes. */
  readonly blocks: BlockSpec[] = []
  /** How many of them are decoded and verified. */
  doneCount: number = 0
  private block: BlockStage | undefined
  private offset: number = 0

  constructor(
    private readonly ignoreCheck: boolean,
    private readonly memory: Memory,
  ) {}

  code(io: Buffers, action: Action): boolean {
    while (this.doneCount < this.blocks.length) {
      if (!this.decodeBlock(io, action)) return false
      this.close()
      this.doneCount++
      if (io.inputLeft > 0 && io.shouldPause()) return false
    }
    return action === LZMA_FINISH
  }

  close(): void {
    this.block?.close()
    this.block = undefined
  }

  private decodeBlock(io: Buffers, action: Action): boolean {
    const { inPos } = io
    try {
      return (this.block ??= this.openBlock(this.blocks[this.doneCount])).code(io, action)
    } catch (error) {
      if (error instanceof XzError) error.offset = this.offset + io.inPos - inPos
      throw error
    } finally {
      this.offset += io.inPos - inPos
    }
  }

  private openBlock({ header, checkId, offset, limit }: BlockSpec): BlockStage {
    this.offset = offset
    // A window that moved would leave its first memory behind, full and idle.
    if (header.chain.lzma.dictSize < BLOCK_ROOM) this.memory.firstRoom = BLOCK_ROOM
    const block = new BlockDecoder(header, checkId, this.ignoreCheck, this.memory)
    return limit ? new LimitedBlock(block, limit) : block
  }
}
