// The two ends of a stream (sections 2.1.1 and 2.1.2). Both hold the flags: a zero byte, and the id of the check.
//
//   header:  magic (6 bytes), flags (2), CRC32 of the flags (4)
//   footer:  CRC32 of the next two fields (4), size of the index in fours, less one (4), flags (2), magic (2)
import { hasBytes, littleEndian, readLittleEndian } from '../../bytes.js'
import { crc32 } from '../../checks/compute.js'
import { dataError, optionsError } from '../../errors.js'

/** The length of a stream's header, and of its footer. */
export const STREAM_HEADER_SIZE = 12
export const XZ_MAGIC: readonly number[] = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00]
export const FOOTER_MAGIC: readonly number[] = [0x59, 0x5a]

export interface StreamFooter {
  checkId: number
  /** The length of the index before the footer, with its padding and CRC32. */
  indexSize: number
}

/** Whether the four bytes at `crcAt` are the CRC32 of `bytes[start, end)`. */
export function hasCrc32(bytes: Uint8Array, start: number, end: number, crcAt: number = end): boolean {
  return crc32(bytes, start, end) === readLittleEndian(bytes, crcAt, 4)
}

/** Whether `bytes` has the part of a stream header that follows the magic at `at`. */
export function hasStreamFlags(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0 && bytes[at + 1] < 16 && hasCrc32(bytes, at, at + 2)
}

/** Returns the id of the check. All other bits of the flags are reserved (section 2.1.1.2). */
function readFlags(bytes: Uint8Array, at: number): number {
  if (bytes[at] !== 0 || bytes[at + 1] >= 16) throw optionsError('The stream has unsupported flags')
  return bytes[at + 1]
}

/** Returns the id of the stream's check. */
export function parseStreamHeader(bytes: Uint8Array): number {
  if (!hasBytes(bytes, 0, XZ_MAGIC)) throw dataError('a stream header lacks its magic bytes')
  if (!hasCrc32(bytes, 6, 8)) throw dataError('a stream header fails its CRC32')
  return readFlags(bytes, 6)
}

export function isStreamFooter(bytes: Uint8Array): boolean {
  return hasBytes(bytes, 10, FOOTER_MAGIC) && hasCrc32(bytes, 4, 10, 0)
}

export function parseStreamFooter(bytes: Uint8Array): StreamFooter {
  if (!hasBytes(bytes, 10, FOOTER_MAGIC)) throw dataError('a stream footer lacks its magic bytes')
  if (!hasCrc32(bytes, 4, 10, 0)) throw dataError('a stream footer fails its CRC32')
  return { checkId: readFlags(bytes, 8), indexSize: (readLittleEndian(bytes, 4, 4) + 1) * 4 }
}

/** Throws unless `footer` agrees with its stream's index (section 2.1.2.2) and header (section 2.1.2.3). */
export function verifyFooter(footer: StreamFooter, checkId: number, indexSize: number): void {
  if (footer.indexSize !== indexSize) throw dataError('a stream footer states the wrong size for the index')
  if (footer.checkId !== checkId)
    throw dataError('the header and the footer of a stream name different checks')
}

export function crc32Bytes(bytes: number[]): number[] {
  return littleEndian(crc32(bytes, 0, bytes.length), 4)
}

export function encodeStreamHeader(checkId: number): Uint8Array<ArrayBuffer> {
  const flags = [0, checkId]
  return new Uint8Array(XZ_MAGIC.concat(flags, crc32Bytes(flags)))
}

export function encodeStreamFooter({ checkId, indexSize }: StreamFooter): number[] {
  const fields = littleEndian(indexSize / 4 - 1, 4).concat(0, checkId)
  return crc32Bytes(fields).concat(fields, FOOTER_MAGIC)
}
