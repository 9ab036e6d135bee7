import { hasBytes, readLittleEndian } from '../bytes.js'
import { LZMA1_PROPERTIES_SIZE } from '../filters/filter-properties.js'
import type { DecodedFormat, Decoding, Steps } from '../formats/common/decoding.js'
import { formatError, looksLike, LZMA_KIND, TELLING_LENGTH } from '../formats/common/looks-like.js'
import { decodeLzip, LZIP_MAGIC } from '../formats/lzip.js'
import { decodeLzma } from '../formats/lzma.js'
import {
  LZMA_HEAD_SIZE,
  LZMA_HEADER_SIZE,
  resemblesLzma,
  shortSizeField,
  unusualField,
} from '../formats/lzma-header.js'
import { decodeRaw, decodeZipPayload } from '../formats/raw-and-zip.js'
import { type BlockDecoderOpener, decodeXz } from '../formats/xz/stream-decoder.js'
import { XZ_MAGIC } from '../formats/xz/stream-flags.js'
import { MIN_DICT_SIZE, unpackProperties } from '../lzma/properties.js'
import type { Memory } from '../memory/memory.js'
import type { DecoderSettings } from './decoder-options.js'

const EXPECTED = { auto: '.xz, .lzma or .lz', xz: '.xz', lzma: '.lzma', lzip: '.lz' }

/** Finds out the format, or confirms the one asked for, and decodes up to the end of the compressed data. */
export function* decodeAnyFormat(
  decoding: Decoding,
  settings: DecoderSettings,
  memory: Memory,
  openBlock: BlockDecoderOpener,
): Steps {
  const { format, chain, size } = settings
  if (format === 'raw' || format === 'zip') {
    decoding.format = format
    return yield* chain ? decodeRaw(decoding, memory, chain, size) : decodeZipPayload(decoding, memory, size)
  }
  if (!(yield* decoding.hasInput())) throw decoding.truncated()
  const isAuto = format === 'auto'
  if ((isAuto || format === 'xz') && (yield* decoding.startsWith(XZ_MAGIC))) {
    decoding.format = 'xz'
    return yield* decodeXz(decoding, openBlock)
  }
  if ((isAuto || format === 'lzip') && (yield* decoding.startsWith(LZIP_MAGIC))) {
    decoding.format = 'lzip'
    return yield* decodeLzip(decoding, memory)
  }

  yield* decoding.tryExtend(Math.max(LZMA_HEAD_SIZE, TELLING_LENGTH))
  const head = decoding.held.slice(0, decoding.heldLength)
  const resemblance = isAuto ? resemblesLzma(head) : format === 'lzma' && couldBeLzma(head) ? 'yes' : 'no'
  if (resemblance !== 'no') {
    decoding.format = 'lzma'
    const streams = yield* decodeLzma(decoding, memory)
    // A doubtful stream counts as one only if another follows it, or nothing.
    if (resemblance === 'yes' || streams > 1 || !(yield* decoding.tryExtend(1))) return
    decoding.format = decoding.check = undefined
  }
  throw formatError(EXPECTED[format], head, describeRefused(head))
}

/** What refused input looks like, and how to read it where other options can. */
function describeRefused(head: Uint8Array): string | undefined {
  const readBy = (format: DecodedFormat, kind: string | undefined): string =>
    `${kind}; format: '${format}' reads it`
  const kind = looksLike(head)
  if (hasBytes(head, 0, XZ_MAGIC)) return readBy('xz', kind)
  if (hasBytes(head, 0, LZIP_MAGIC)) return readBy('lzip', kind)

  const sizeLength = shortSizeField(head)
  if (sizeLength !== undefined) return describeShortHeader(head, sizeLength)
  if (resemblesLzma(head) === 'yes') return readBy('lzma', LZMA_KIND)
  const field = unusualField(head)
  if (field) return readBy('lzma', `${LZMA_KIND} with an unusual ${field}`)
  return kind === LZMA_KIND ? `${kind} with a damaged header` : kind
}

function describeShortHeader(head: Uint8Array, sizeLength: number): string {
  const { lc, lp, pb } = unpackProperties(head[0])!
  const dictSize = Math.max(readLittleEndian(head, 1, 4), MIN_DICT_SIZE)
  const size = readLittleEndian(head, LZMA1_PROPERTIES_SIZE, sizeLength)
  const statesSize = size > 0 && size < 0xffffffff
  return (
    `LZMA data with ${sizeLength ? 'a size field of 4 bytes, not 8' : 'no size field'}; ` +
    `skip ${LZMA1_PROPERTIES_SIZE + sizeLength} bytes and use format: 'raw' with ` +
    `filters: 'lzma1:lc=${lc},lp=${lp},pb=${pb},dict=${dictSize}'${statesSize ? ` and size: ${size}` : ''}`
  )
}

/** With `format: 'lzma'` any valid header will do, unless its size field is short or it looks like other data. */
function couldBeLzma(head: Uint8Array): boolean {
  if (!unpackProperties(head[0]) || shortSizeField(head) !== undefined) return false
  return (
    !head[LZMA_HEADER_SIZE] || resemblesLzma(head.subarray(0, LZMA_HEADER_SIZE)) !== 'no' || !looksLike(head)
  )
}
