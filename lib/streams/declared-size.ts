import { LZMA_RUN } from '../actions.js'
import { hasBytes } from '../bytes.js'
import { LZMA_HEAD_SIZE, resemblesLzma, statedSize } from '../formats/lzma-header.js'
import { IndexDecoder } from '../formats/xz/stream-index.js'
import { parseStreamFooter, STREAM_HEADER_SIZE, XZ_MAGIC } from '../formats/xz/stream-flags.js'
import { Buffers, type Stage } from '../stage.js'

/** A longer index would take long to read, for no more than a hint. */
const MAX_INDEX_SIZE = 64 << 10

/** How long a whole file says its output is; for .xz, that of its last stream. It may be a lie. */
export function declaredSize(file: Uint8Array): number | undefined {
  if (file.length < LZMA_HEAD_SIZE) return undefined
  if (hasBytes(file, 0, XZ_MAGIC)) return sizeInLastIndex(file)
  return resemblesLzma(file.subarray(0, LZMA_HEAD_SIZE)) === 'no' ? undefined : statedSize(file)
}

function sizeInLastIndex(file: Uint8Array): number | undefined {
  let size = 0
  const index: Stage = new IndexDecoder({
    onCount: () => {},
    onRecord: (_unpaddedSize, uncompressedSize) => void (size += uncompressedSize),
  })
  try {
    const indexEnd = file.length - STREAM_HEADER_SIZE
    const { indexSize } = parseStreamFooter(file.subarray(indexEnd))
    if (indexSize > Math.min(indexEnd, MAX_INDEX_SIZE)) return undefined
    const io = new Buffers()
    io.setInput(file, indexEnd - indexSize, indexEnd)
    return index.code(io, LZMA_RUN) ? size : undefined
  } catch {
    // Padding or trailing data hides the index, or it is damaged. The decoder will tell.
    return undefined
  }
}
