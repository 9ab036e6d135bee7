import { checkSize } from '../checks/check.js'
import { dataError, memlimitError, XzError } from '../errors.js'
import { chainDecoderMemory } from '../filters/chain-decoder.js'
import { fitDictionary } from '../filters/filter.js'
import { type BlockHeader, blockHeaderSize, parseBlockHeader } from '../formats/xz/block-header.js'
import { requireSupportedCheck } from '../formats/xz/stream-decoder.js'
import { Buffers } from '../stage.js'
import type { CompressedFile } from './compressed-file.js'
import type { Block } from './file-index.js'
import type { ReadSettings } from './settings.js'

const MAX_HEADER_SIZE = 1024
/** The least that is read of a block that has this much left. */
const MIN_READ = 128 << 10

/** The compressed side of a `SequentialReader`: a window on the file, which feeds `io` one block at a time. */
export class BlockInput {
  /** Its input is the window, and ends no later than the block. */
  readonly io: Buffers = new Buffers()
  private windowStart: number = 0
  private blockEnd: number = 0
  private wantedEnd: number = 0
  private readAhead: number = 0
  /** How much has been read since the last jump. */
  private streak: number = 0

  constructor(private readonly source: CompressedFile) {}

  get position(): number {
    return this.windowStart + this.io.inPos
  }

  /** How much of the block is still to be taken from `io`. */
  get left(): number {
    return this.blockEnd - this.position
  }

  /**
   * Says how far the file will be needed, so that one read can cover it. `isScan` means that the caller goes on from
   * its last read. For as long as it does, this reads further and further ahead.
   */
  expect(end: number, isScan: boolean): void {
    if (!isScan) this.streak = 0
    if (end !== this.wantedEnd || !isScan) this.readAhead = this.streak
    this.wantedEnd = end
  }

  /** Reads the header of `block`, and returns it with the index's sizes, which its decoder then enforces. */
  async open(block: Block, settings: ReadSettings, signal: AbortSignal): Promise<BlockHeader> {
    const { io } = this
    const { size, checkId } = block
    this.blockEnd = block.compressedOffset + block.compressedSize
    io.inPos = block.compressedOffset - this.windowStart
    requireSupportedCheck(checkId, settings)
    await this.fill(signal, MAX_HEADER_SIZE)
    const headerSize = blockHeaderSize(io.input[io.inPos])
    const compressedSize = block.unpaddedSize - headerSize - checkSize(checkId)
    const header = compressedSize > 0 && parseBlockHeader(io.input.subarray(io.inPos))
    if (
      !header ||
      (header.compressedSize ?? compressedSize) !== compressedSize ||
      (header.uncompressedSize ?? size) !== size
    ) {
      throw dataError('the sizes in the index are not those of the blocks')
    }
    const chain = fitDictionary(header.chain, size)
    const needed = chainDecoderMemory(chain)
    if (needed > settings.memlimit) throw memlimitError('Decompressing', needed, settings.memlimit)
    io.inPos += headerSize
    return { headerSize, compressedSize, uncompressedSize: size, chain }
  }

  /** Makes sure that `io` has `count` bytes of input, or all that is left of the block. */
  async fill(signal: AbortSignal, count: number = 1): Promise<void> {
    const { io, source, position, left } = this
    if (io.inPos < 0 || io.input.length - io.inPos < Math.min(count, left)) {
      const wanted = Math.max(this.wantedEnd - position, this.readAhead, Math.min(left, MIN_READ))
      io.setInput(
        await source.read(position, Math.min(wanted, source.maxRead, source.size - position), signal),
      )
      this.windowStart = position
      this.streak += io.input.length
    }
    io.inEnd = Math.min(io.input.length, io.inPos + left)
  }

  /** Gives `error` the position as its offset, if it has none. */
  locate(error: unknown): unknown {
    if (error instanceof XzError) error.offset ??= this.position
    return error
  }
}
