// The index of a stream (section 4). The count and the sizes are variable-length integers.
//
//   a zero byte
//   the count of blocks
//   for each block: its unpadded size and its uncompressed size
//   zeros up to a multiple of four bytes, and then a CRC32 (4 bytes)
import { crc32 } from '../../checks/crc.js'
import { dataError } from '../../errors.js'
import type { Buffers, Stage } from '../../stage.js'
import { VliReader } from './vli.js'

/** Receives an index as it is read, and so before its CRC32 is verified. Either method may throw. */
export interface IndexListener {
  onCount(blockCount: number): void
  onRecord(unpaddedSize: number, uncompressedSize: number): void
}

/** Section 4.3.1. */
const MIN_UNPADDED_SIZE = 5
/** How many bytes are read between two looks at the clock. */
const STEP = 64 << 10

const enum Part {
  Indicator,
  Count,
  UnpaddedSize,
  UncompressedSize,
  Padding,
  Crc,
}

/** Reads an index, from its first (zero) byte to its CRC32. It keeps no records and writes no output. */
export class IndexDecoder implements Stage {
  /** Bytes read so far. */
  size: number = 0
  private part: Part = Part.Indicator
  private readonly vli: VliReader = new VliReader()
  private recordsLeft: number = 0
  private unpaddedSize: number = 0
  private crc: number = 0

  constructor(private readonly listener: IndexListener) {}

  code(io: Buffers): boolean {
    while (this.part !== Part.Crc) {
      if (io.inputLeft === 0) return false
      this.readBody(io)
      if (io.inPos < io.inEnd && (this.part as Part) !== Part.Crc && io.shouldPause()) return false
    }
    while (io.inputLeft > 0) {
      if (io.input[io.inPos++] !== (this.crc & 0xff)) throw dataError('the index fails its CRC32')
      this.crc >>>= 8
      if (++this.size % 4 === 0) return true
    }
    return false
  }

  close(): void {}

  private readBody(io: Buffers): void {
    const start = io.inPos
    const end = Math.min(io.inEnd, start + STEP)
    while (io.inPos < end && this.part !== Part.Crc) {
      this.takeByte(io.input[io.inPos++])
      if (++this.size % 4 === 0 && this.part === Part.Padding) this.part = Part.Crc
    }
    this.crc = crc32(io.input, start, io.inPos, this.crc)
  }

  private takeByte(byte: number): void {
    if (this.part === Part.Indicator || this.part === Part.Padding) {
      if (byte !== 0) throw dataError('the index has a non-zero byte where it must have a zero')
      if (this.part === Part.Indicator) this.part = Part.Count
      return
    }
    const value = this.vli.push(byte)
    if (value < 0) return
    if (this.part === Part.UnpaddedSize) {
      if (value < MIN_UNPADDED_SIZE) throw dataError('the index lists an impossibly short block')
      this.unpaddedSize = value
      this.part = Part.UncompressedSize
      return
    }
    if (this.part === Part.Count) {
      this.listener.onCount(value)
      this.recordsLeft = value
    } else {
      this.listener.onRecord(this.unpaddedSize, value)
      this.recordsLeft--
    }
    this.part = this.recordsLeft > 0 ? Part.UnpaddedSize : Part.Padding
  }
}
