import { LZMA_FINISH } from '../actions.js'
import { type ByteInput, hasBytes, toBytes } from '../bytes.js'
import { LZIP_MAGIC } from '../formats/lzip.js'
import { LZMA_HEAD_SIZE, resemblesLzma } from '../formats/lzma-header.js'
import { XZ_MAGIC } from '../formats/xz/stream-flags.js'
import { XzDecoder } from './xz-decoder.js'

/** More than an .lzma stream of a few zero bytes and the start of what follows it. */
const DOUBTFUL_LENGTH = 64

/**
 * The format that `format: 'auto'` takes data for that starts with `bytes`, or `undefined` if it knows none. Pass
 * 64 bytes, or all if there are fewer.
 */
export function detectFormat(bytes: ByteInput): 'xz' | 'lzma' | 'lzip' | undefined {
  const head = toBytes(bytes)
  if (hasBytes(head, 0, XZ_MAGIC)) return 'xz'
  if (hasBytes(head, 0, LZIP_MAGIC)) return 'lzip'
  const resemblance = resemblesLzma(head.subarray(0, LZMA_HEAD_SIZE))
  return resemblance === 'yes' || (resemblance === 'doubtful' && decodesAsLzma(head)) ? 'lzma' : undefined
}

/** A sparse file can start as a very short .lzma stream does. Only what follows that stream tells them apart. */
function decodesAsLzma(head: Uint8Array): boolean {
  const decoder = new XzDecoder({ backend: 'js', cache: false })
  try {
    decoder.code(head.subarray(0, DOUBTFUL_LENGTH), new Uint8Array(DOUBTFUL_LENGTH), LZMA_FINISH)
  } catch {
    // Only `format` matters here. The decoder clears it if the data turns out not to be .lzma.
  }
  decoder.close()
  return decoder.format === 'lzma'
}
