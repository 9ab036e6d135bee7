// The index of a stream (section 4). The count and the sizes are variable-length integers.
//
//   a zero byte
//   the count of blocks
//   for each block: its unpadded size and its uncompressed size
//   zeros up to a multiple of four bytes, and then a CRC32 (4 bytes)
import { hasBytes, littleEndian } from '../../bytes.js'
import type { Check } from '../../checks/check.js'
import { crc32, createSha256 } from '../../checks/compute.js'
import { dataError } from '../../errors.js'
import { newBuffer } from '../../memory/memory.js'
import { type Buffers, copyBytes, type Stage } from '../../stage.js'
import { encodeStreamFooter, STREAM_HEADER_SIZE } from './stream-flags.js'
import { encodeVli, paddingAfter, VliReader } from './vli.js'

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

const BATCH_LENGTH = 1024

/** A list of sizes in constant memory: the latest as they are, and a hash of all before them. */
class SizeList {
  private latest: number[] = []
  private hash: Check | undefined

  add(unpaddedSize: number, uncompressedSize: number): void {
    if (this.latest.push(unpaddedSize, uncompressedSize) < BATCH_LENGTH) return
    const bytes = new Uint8Array(new Float64Array(this.latest).buffer)
    this.hash ??= createSha256()
    this.hash.update(bytes, 0, bytes.length)
    this.latest = []
  }

  /** Both lists must have the same length. It ends their hashes, so it can be called only once. */
  equals(other: SizeList): boolean {
    return (
      hasBytes(this.latest, 0, other.latest) &&
      (!this.hash || hasBytes(this.hash.digest(), 0, other.hash!.digest()))
    )
  }
}

/** Compares a stream's index with the blocks that came before it, as section 4.3 demands. */
export class IndexVerifier implements IndexListener {
  private blockCount: number = 0
  private readonly decoded: SizeList = new SizeList()
  private readonly listed: SizeList = new SizeList()

  addBlock(unpaddedSize: number, uncompressedSize: number): void {
    this.blockCount++
    this.decoded.add(unpaddedSize, uncompressedSize)
  }

  onCount(blockCount: number): void {
    if (blockCount !== this.blockCount) throw dataError('the index lists the wrong number of blocks')
  }

  onRecord(unpaddedSize: number, uncompressedSize: number): void {
    this.listed.add(unpaddedSize, uncompressedSize)
  }

  verify(): void {
    if (!this.decoded.equals(this.listed))
      throw dataError('the sizes in the index are not those of the blocks')
  }
}

/** Collects a record of a few bytes for each block (section 4.3). */
export class IndexEncoder {
  private records: Uint8Array = new Uint8Array(32)
  private length: number = 0
  private blockCount: number = 0

  add(unpaddedSize: number, uncompressedSize: number): void {
    const record = encodeVli(unpaddedSize).concat(encodeVli(uncompressedSize))
    if (this.length + record.length > this.records.length) {
      const grown = new Uint8Array(newBuffer(this.records.length * 2))
      grown.set(this.records)
      this.records = grown
    }
    this.records.set(record, this.length)
    this.length += record.length
    this.blockCount++
  }

  /** The end of the stream: the index (section 4) and the footer (section 2.1.2). */
  finish(checkId: number): Uint8Array<ArrayBuffer> {
    const start = [0, ...encodeVli(this.blockCount)]
    const crcAt = start.length + this.length + paddingAfter(start.length + this.length)
    const indexSize = crcAt + 4
    const bytes = new Uint8Array(indexSize + STREAM_HEADER_SIZE)
    bytes.set(start)
    copyBytes(this.records, 0, bytes, start.length, this.length)
    bytes.set(littleEndian(crc32(bytes, 0, crcAt), 4), crcAt)
    bytes.set(encodeStreamFooter({ checkId, indexSize }), indexSize)
    return bytes
  }
}
