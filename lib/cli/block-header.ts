import { decodeFilterProperties, type Filter, LZMA_RUN, XzDecoder, XzError } from '../core.js'

export const STREAM_HEADER_SIZE = 12
export const MAX_BLOCK_HEADER_SIZE = 1024

const HAS_COMPRESSED_SIZE = 0x40
const HAS_SIZE = 0x80

/** What the header of an .xz block states. */
export interface BlockDescription {
  headerSize: number
  compressedSize?: number
  size?: number
  filters: Filter[]
  /** The bytes needed to decode the block. */
  memory: number
}

/** `bytes` are a stream's header and then that of one of its blocks. Throws an `XzError` if they are not. */
export function describeBlockHeader(bytes: Uint8Array): BlockDescription {
  const memory = verifyHeaders(bytes)
  const header = bytes.subarray(STREAM_HEADER_SIZE)
  const flags = header[1]
  let position = 2
  const readNumber = (): number => {
    for (let value = 0, scale = 1; ; scale *= 128) {
      value += (header[position] & 127) * scale
      if (header[position++] < 128) return value
    }
  }
  const compressedSize = flags & HAS_COMPRESSED_SIZE ? readNumber() : undefined
  const size = flags & HAS_SIZE ? readNumber() : undefined
  const filters = Array.from({ length: (flags & 3) + 1 }, (): Filter => {
    const [id, length] = [readNumber(), readNumber()]
    return decodeFilterProperties(id, header.subarray(position, (position += length)))
  })
  return { headerSize: (header[0] + 1) * 4, compressedSize, size, filters, memory }
}

/** A decoder checks a header whole before it tests its limit, and then tells what it would need. */
function verifyHeaders(bytes: Uint8Array): number {
  try {
    new XzDecoder({ format: 'xz', memlimit: 1, ignoreCheck: true }).code(bytes, new Uint8Array(1), LZMA_RUN)
  } catch (error) {
    if (error instanceof XzError && error.memoryNeeded !== undefined) return error.memoryNeeded
    throw error
  }
  throw new XzError('LZMA_DATA_ERROR', 'Compressed data is damaged: a block has no whole header')
}
