import { readSync } from 'node:fs'
import { type Filter, formatFilters, XzError } from '../../core.js'
import type { XzBlockInfo, XzStreamInfo } from '../../fs.js'
import { describeBlockHeader, MAX_BLOCK_HEADER_SIZE, STREAM_HEADER_SIZE } from '../block-header.js'
import { checkSize } from './checks.js'

/** What `-lvv` shows of a block, beyond what the index has. */
export interface BlockDetails {
  checkValue: string
  headerSize: number
  /** `c` and `u` for the sizes that the header states, else `-`. */
  flags: string
  /** Without the header, the padding and the check. */
  dataSize: number
  memory: number
  /** As flags of the command. */
  filters: string
  minorVersion: number
}

type ReadAt = (offset: number, length: number) => Buffer

/** The filters that came after XZ Utils 5.0. */
const MINOR_VERSIONS: Partial<Record<string, number>> = { arm64: 4, riscv: 6 }
/** Longer checks are digests, shown byte by byte; these are little-endian numbers. */
const MAX_NUMERIC_CHECK_SIZE = 8

export function readBlockDetails(fd: number, stream: XzStreamInfo, block: XzBlockInfo): BlockDetails {
  const read: ReadAt = (offset: number, length: number): Buffer => {
    const buffer = Buffer.alloc(length)
    return buffer.subarray(0, readSync(fd, buffer, 0, length, offset))
  }
  const { headerSize, compressedSize, size, filters, memory } = describeBlockHeader(
    Buffer.concat([
      read(stream.compressedOffset, STREAM_HEADER_SIZE),
      read(block.compressedOffset, Math.min(block.compressedSize, MAX_BLOCK_HEADER_SIZE)),
    ]),
  )
  const checkLength = checkSize(stream.check)
  const room = block.compressedSize - headerSize - checkLength
  const dataSize = compressedSize ?? measureLzma2(read, block.compressedOffset + headerSize, room)
  if (Math.ceil(dataSize / 4) * 4 !== room || (size ?? block.size) !== block.size) {
    throw new XzError(
      'LZMA_DATA_ERROR',
      'Compressed data is damaged: a block header disagrees with the index',
    )
  }
  const check = read(block.compressedOffset + block.compressedSize - checkLength, checkLength)
  if (checkLength <= MAX_NUMERIC_CHECK_SIZE) check.reverse()
  return {
    checkValue: check.toString('hex') || '---',
    headerSize,
    flags: (compressedSize === undefined ? '-' : 'c') + (size === undefined ? '-' : 'u'),
    dataSize,
    memory,
    filters: formatFilters(filters)
      .replace(/:start=0\b/g, '')
      .replaceAll(':', '=')
      .replace(/(^| )/g, '$1--'),
    minorVersion: Math.max(...filters.map(({ id }: Filter): number => MINOR_VERSIONS[id] ?? 0)),
  }
}

/** Steps over the chunks of LZMA2 data to its end byte. Gives `Infinity` if that is not within `room` bytes. */
function measureLzma2(read: ReadAt, start: number, room: number): number {
  for (let length = 0; length < room;) {
    // The index follows, so there are always this many bytes.
    const header = read(start + length, 5)
    const [control] = header
    if (control === 0) return length + 1
    const isStored = control < 0x80
    const headerSize = isStored ? 3 : control < 0xc0 ? 5 : 6
    length += headerSize + header.readUInt16BE(isStored ? 1 : 3) + 1
  }
  return Infinity
}
