import { littleEndian } from '../../bytes.js'
import { crc32 } from '../../checks/crc.js'
import { newBuffer } from '../../memory/memory.js'
import { copyBytes } from '../../stage.js'
import { encodeStreamFooter, STREAM_HEADER_SIZE } from './stream-flags.js'
import { encodeVli, paddingAfter } from './vli.js'

/** Collects a record of a few bytes for each block (section 4.3). The layout is drawn in index-decoder.ts. */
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
