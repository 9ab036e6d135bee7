import { Control, headerLength } from '../filters/lzma2-chunk.js'
import { paddingAfter } from '../formats/xz/vli.js'

/**
 * Finds where a block ends, and how long its output is, from its LZMA2 chunk headers alone. It verifies
 * nothing: wherever it goes astray, the block's decoder has met damage first.
 */
export class BlockSkimmer {
  compressedSize: number = 0
  uncompressedSize: number = 0
  private readonly header: number[] = []
  /** Bytes to pass over: a chunk's data, or after the last chunk the padding and the check. */
  private skip: number = 0
  private isPastChunks: boolean = false

  constructor(private readonly checkSize: number) {}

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
    header.push(byte)
    this.compressedSize++
    const control = header[0]
    if (control === Control.End) {
      this.isPastChunks = true
      this.skip = paddingAfter(this.compressedSize) + this.checkSize
    } else if (header.length === headerLength(control)) {
      const isStored = control < Control.Lzma
      const lowSize = (header[1] << 8) + header[2] + 1
      this.uncompressedSize += isStored ? lowSize : ((control & 0x1f) << 16) + lowSize
      this.skip = isStored ? lowSize : (header[3] << 8) + header[4] + 1
      this.compressedSize += this.skip
      header.length = 0
    }
  }
}
