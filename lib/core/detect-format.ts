import { hasBytes } from '../bytes.js'
import type { Decoding, Steps } from '../formats/decoding.js'
import { formatError, looksLike, TELLING_LENGTH } from '../formats/looks-like.js'
import { decodeLzip, LZIP_MAGIC } from '../formats/lzip-decoder.js'
import { decodeLzma } from '../formats/lzma-decoder.js'
import { LZMA_HEAD_SIZE, LZMA_HEADER_SIZE, resemblesLzma } from '../formats/lzma-header.js'
import { decodeRaw, decodeZipPayload } from '../formats/raw-decoder.js'
import { type BlockOpener, decodeXz } from '../formats/xz/stream-decoder.js'
import { XZ_MAGIC } from '../formats/xz/stream-flags.js'
import { unpackProperties } from '../lzma/properties.js'
import type { DecoderSettings } from './decoder-options.js'

const EXPECTED = { auto: '.xz, .lzma or .lz', xz: '.xz', lzma: '.lzma', lzip: '.lz' }

/** Finds out the format, or confirms the one asked for, and decodes up to the end of the compressed data. */
export function* decodeAnyFormat(
  decoding: Decoding,
  settings: DecoderSettings,
  openBlock?: BlockOpener,
): Steps {
  const { format, chain, size } = settings
  if (format === 'raw' || format === 'zip') {
    decoding.format = format
    return yield* chain ? decodeRaw(decoding, chain, size) : decodeZipPayload(decoding, size)
  }
  if (!(yield* decoding.hasInput())) throw decoding.truncated()
  const isAuto = format === 'auto'
  if ((isAuto || format === 'xz') && (yield* startsWith(decoding, XZ_MAGIC))) {
    decoding.format = 'xz'
    return yield* decodeXz(decoding, openBlock)
  }
  if ((isAuto || format === 'lzip') && (yield* startsWith(decoding, LZIP_MAGIC))) {
    decoding.format = 'lzip'
    return yield* decodeLzip(decoding)
  }

  yield* decoding.tryExtend(Math.max(LZMA_HEAD_SIZE, TELLING_LENGTH))
  const head = decoding.field.slice(0, decoding.fill)
  const resemblance = isAuto ? resemblesLzma(head) : format === 'lzma' && couldBeLzma(head) ? 'yes' : 'no'
  if (resemblance !== 'no') {
    decoding.format = 'lzma'
    yield* decodeLzma(decoding)
    if (resemblance === 'yes' || !(yield* decoding.hasInput())) return
    decoding.format = decoding.check = undefined
  }
  throw formatError(EXPECTED[format], head)
}

/** Where the caller names the format, any valid header will do, unless it is better explained otherwise. */
function couldBeLzma(head: Uint8Array): boolean {
  if (!unpackProperties(head[0])) return false
  return (
    !head[LZMA_HEADER_SIZE] || resemblesLzma(head.subarray(0, LZMA_HEADER_SIZE)) !== 'no' || !looksLike(head)
  )
}

/** Throws if the input ends within the magic bytes. */
function* startsWith(decoding: Decoding, magic: readonly number[]): Steps<boolean> {
  for (let length = 1; length <= magic.length; length++) {
    yield* decoding.extend(length)
    if (!hasBytes(decoding.field, 0, magic, length)) return false
  }
  return true
}
