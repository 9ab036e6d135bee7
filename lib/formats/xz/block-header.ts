// The header of a block (section 3.1). Numbers without a stated length are variable-length integers.
//
//   its own size in fours, less one (1 byte)
//   flags (1 byte)
//   the compressed and the uncompressed size, each only if its flag is set
//   for each filter: its id, the length of its properties, and those
//   zeros up to a multiple of four bytes, and then a CRC32 (4 bytes)
import { dataError, optionsError } from '../../errors.js'
import {
  type DecoderChain,
  FILTER_NUMBERS,
  filterWithNumber,
  fitDictionary,
  type Prefilter,
} from '../../filters/filter.js'
import { readProperties, writeProperties } from '../../filters/filter-properties.js'
import { crc32Bytes, hasCrc32 } from './stream-flags.js'
import { encodeVli, VliReader } from './vli.js'

/** Section 3.1.2. */
export const enum BlockFlag {
  /** The number of filters, less one. */
  FilterCount = 0x03,
  Reserved = 0x3c,
  CompressedSize = 0x40,
  UncompressedSize = 0x80,
}

/** What a block's header says. Plain data. */
export interface BlockHeader {
  headerSize: number
  /** Of the filters' data alone: without header, padding and check. */
  compressedSize?: number
  uncompressedSize?: number
  chain: DecoderChain
}

/** The length of the header that starts with `firstByte`. A zero byte starts the index instead. */
export function blockHeaderSize(firstByte: number): number {
  return (firstByte + 1) * 4
}

/** The header to decode by: its dictionary is no larger than a stated size can use. */
export function parseBlockHeader(bytes: Uint8Array): BlockHeader {
  const header = parseStatedBlockHeader(bytes)
  header.chain = fitDictionary(header.chain, header.uncompressedSize)
  return header
}

/** The header as it was written. `bytes` must hold all of it. */
export function parseStatedBlockHeader(bytes: Uint8Array): BlockHeader {
  const headerSize = blockHeaderSize(bytes[0])
  const end = headerSize - 4
  if (bytes[0] === 0 || !hasCrc32(bytes, 0, end)) throw dataError('a block header fails its CRC32')
  const flags = bytes[1]
  if (flags & BlockFlag.Reserved) throw optionsError('A block header has unsupported flags')

  const vli = new VliReader()
  let at = 2
  function skip(count: number): number {
    if (count > end - at) throw dataError('a block header is too short for its fields')
    at += count
    return at - count
  }
  function readNumber(): number {
    let value = -1
    while (value < 0) value = vli.push(bytes[skip(1)])
    return value
  }
  function readFilter(isLast: boolean): Prefilter | DecoderChain['lzma'] {
    const number = readNumber()
    const start = skip(readNumber())
    const id = filterWithNumber(number)
    if (!id) throw optionsError(`A block uses the unsupported filter 0x${number.toString(16)}`)
    if ((id === 'lzma2') !== isLast)
      throw optionsError('A block must have LZMA2 as its last filter, and only there')
    return readProperties(id, bytes, start, at)
  }

  const compressedSize = flags & BlockFlag.CompressedSize ? readNumber() : undefined
  if (compressedSize === 0) throw dataError('a block header states a compressed size of 0')
  const uncompressedSize = flags & BlockFlag.UncompressedSize ? readNumber() : undefined
  const prefilters: Prefilter[] = []
  while (prefilters.length < (flags & BlockFlag.FilterCount)) prefilters.push(readFilter(false) as Prefilter)
  const lzma = readFilter(true) as DecoderChain['lzma']
  while (at < end) if (bytes[at++] !== 0) throw optionsError('A block header has unsupported fields')
  return { headerSize, compressedSize, uncompressedSize, chain: { prefilters, lzma } }
}

/** Writes a header. `sizes` is empty, or the compressed and the uncompressed size. Zeros fill it to `minSize`. */
export function encodeBlockHeader(
  { prefilters, lzma }: DecoderChain,
  sizes: number[],
  minSize: number = 0,
): Uint8Array {
  const sizeFlags = sizes.length > 0 ? BlockFlag.CompressedSize | BlockFlag.UncompressedSize : 0
  const bytes = [0, prefilters.length | sizeFlags]
  for (const size of sizes) bytes.push(...encodeVli(size))
  for (const filter of [...prefilters, lzma]) {
    const properties = writeProperties(filter)
    bytes.push(FILTER_NUMBERS[filter.id as keyof typeof FILTER_NUMBERS], properties.length, ...properties)
  }
  while (bytes.length % 4 !== 0 || bytes.length + 4 < minSize) bytes.push(0)
  bytes[0] = bytes.length / 4
  return new Uint8Array(bytes.concat(crc32Bytes(bytes)))
}
