import type { Filter } from '../../filters/filter.js'
import type { XzCompressor } from '../../streams/node/types.js'
import type { ListedBlock } from '../flags/settings.js'
import { writeTo } from './plan.js'

/** Feeds a compressor, and starts a new block with its own filters wherever `--block-list` says. */
export class BlockListWriter {
  private index: number = 0
  /** How much more input the current item takes. */
  private room: number

  /** `stream` must start with the filters of the first item. */
  constructor(
    private readonly stream: XzCompressor,
    private readonly blocks: ListedBlock[],
    private readonly filtersOf: (chainNumber: number) => Filter[] | 'auto',
  ) {
    this.room = blocks[0].size
  }

  async write(chunk: Buffer): Promise<void> {
    for (let start = 0; start < chunk.length && !this.stream.destroyed;) {
      if (this.room === 0) await this.startNextBlock()
      const part = chunk.subarray(start, start + this.room)
      start += part.length
      this.room -= part.length
      await writeTo(this.stream, part)
    }
  }

  private async startNextBlock(): Promise<void> {
    // The last item repeats.
    this.index = Math.min(this.index + 1, this.blocks.length - 1)
    const { size, chainNumber } = this.blocks[this.index]
    this.room = size
    await this.stream.startBlock(this.filtersOf(chainNumber))
  }
}
