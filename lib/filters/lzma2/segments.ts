// LZMA2 can start its model afresh and keep its dictionary. So a block can be cut into segments that are compressed
// side by side, each with the input before it as history. One thread makes the same cuts, and so the same bytes.
import { type Action, LZMA_RUN, LZMA_SYNC_FLUSH } from '../../actions.js'
import type { LzmaProperties } from '../../lzma/properties.js'
import { isTreeFinder } from '../../lzma/settings.js'
import { type Buffers, codeAtMost } from '../../stage.js'
import type { ChainEncoder, SegmentEncoder } from '../chain-encoder.js'
import type { EncoderChain } from '../filter.js'

type Lzma2Settings = EncoderChain['lzma']

/** A fresh model costs about a kilobyte, which a shorter segment would not make up for. */
const FIRST = 2 << 20
const USUAL = 8 << 20

/**
 * The length of the next segment. `position` counts the input since a flush last ended a block, and `left` is what the
 * block can still take. The first segment is short, so that small inputs gain from threads too. The others are
 * longer, because each must first index its history, which makes no output. With a large dictionary they grow with it.
 */
export function segmentLength(
  { dictSize, mf, isStored, isThorough }: Lzma2Settings,
  position: number,
  left: number,
): number {
  if (isStored) return left
  const longest = Math.max(USUAL, 2 ** (32 - Math.clz32(dictSize - 1)))
  // A binary tree indexes history almost as slowly as it compresses, so cut only a block that never ends.
  if (isTreeFinder(mf)) return left === Infinity ? 4 * longest : left
  // `extreme` is for size, and in a short block a cut costs the most.
  if (isThorough && left <= 2 * FIRST) return left
  const halfOfInput = (Math.floor(position / FIRST) * FIRST) / 2
  const length = position < FIRST ? FIRST : Math.min(Math.max(USUAL, halfOfInput), longest)
  return left <= 1.5 * length ? left : length
}

/** Cuts the input of one block into segments. A cut waits for input that follows it, so no segment is empty. */
export class SegmentCutter implements ChainEncoder {
  private blockPosition: number = 0
  /** Where in the block the open segment ends. */
  private cut: number = 0

  /** `offset` is how much input came just before the block. */
  constructor(
    private readonly encoder: SegmentEncoder,
    private readonly lzma: Lzma2Settings,
    private readonly offset: number,
    private readonly blockSize: number = Infinity,
  ) {}

  code(io: Buffers, action: Action): boolean {
    const { encoder } = this
    while (io.inputLeft > 0) {
      if (this.blockPosition === this.cut) {
        if (this.cut > 0 && !codeAtMost(encoder, io, 0, LZMA_SYNC_FLUSH)) return false
        const length = segmentLength(this.lzma, this.offset + this.cut, this.blockSize - this.cut)
        encoder.startSegment(length)
        this.cut += length
      }
      const { inPos } = io
      codeAtMost(encoder, io, this.cut - this.blockPosition, LZMA_RUN)
      this.blockPosition += io.inPos - inPos
      if (io.inputLeft > 0 ? this.blockPosition < this.cut : action === LZMA_RUN) return false
    }
    return encoder.code(io, action)
  }

  setProperties(properties: LzmaProperties): void {
    this.encoder.setProperties?.(properties)
  }

  close(): void {
    this.encoder.close()
  }
}
