import { ChunkHeaderReader, Control } from '../../filters/lzma2/lzma2-chunk.js'
import { paddingAfter } from './vli.js'

/**
 * Finds where a block ends, and how long its output is, from its LZMA2 chunk headers alone. It verifies
 * nothing: wherever it goes astray, the block's decoder has met damage first.
 */
export class BlockSkimmer {
  compressedSize: number = 0
  uncompressedSize: number = 0
  isPastChunks: boolean = false
  private readonly header: ChunkHeaderReader = new ChunkHeaderReader()
  /** Bytes to pass over: a chunk's data, or after the last chunk the padding and the check. */
  private skip: number = 0

  /** `onChunk` is called after each chunk's header, when the sizes include that chunk. */
  constructor(
    private readonly checkSize: number,
    private readonly onChunk?: (header: ChunkHeaderReader) => void,
  ) {}

  get isDone(): boolean {
    return this.isPastChunks && this.skip === 0
  }

  /** Returns how many bytes of `input[start, end)` belong to the block. */
  skim(input: Uint8Array, start: number, end: number): number {
    let at = start
    while (at < end && !this.isDone) {
      if (this.skip === 0) this.takeHeaderByte(input[at++])
      const passed = Math.min(this.skip, end - at)
      this.skip -= passed
      at += passed
    }
    return at - start
  }

  private takeHeaderByte(byte: number): void {
    const { header } = this
    this.compressedSize++
    if (header.fill === 0 && byte === Control.End) {
      this.isPastChunks = true
      this.skip = paddingAfter(this.compressedSize) + this.checkSize
    } else if (header.push(byte)) {
      this.uncompressedSize += header.unpackedSize
      this.skip = header.packedSize
      this.compressedSize += this.skip
      this.onChunk?.(header)
    }
  }
}
