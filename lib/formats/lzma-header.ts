// The .lzma format, from doc/lzma-file-format.txt of XZ Utils. The numbers are little-endian.
//
//   lc, lp and pb (1 byte), dictionary size (4), size of the output (8), LZMA1
//
// It has no magic bytes, so most of this file is about telling it from other data.
import { hasBytes, readLittleEndian } from '../bytes.js'
import { LZMA1_PROPERTIES_SIZE } from '../filters/filter-properties.js'

/** The properties, then the size as 8 bytes, all ones if unknown. */
export const LZMA_HEADER_SIZE = 13
/** The header and the first five bytes of the range coder. No .lzma file is shorter. */
export const LZMA_HEAD_SIZE = 18

/** lc = 3, lp = 0 and pb = 2, which nearly all files have. */
const USUAL_PROPERTIES = 0x5d
/** There are nine values of lc, and five each of lp and pb. */
const PROPERTIES_LIMIT = 9 * 5 * 5
/** Like xz, detection refuses a header that states 256 GiB or more. */
const MAX_LIKELY_SIZE = 2 ** 38
/** A size this large is no real length. More likely, the size field is missing and other bytes are in its place. */
const MAX_CREDIBLE_SIZE = 2 ** 48
/** The top two bits of the range coder's data if the first symbol is a match, as the end marker is. */
const MATCH_CODE = 0b10

type Resemblance = 'yes' | 'no' | 'doubtful'

export function statedSize(header: Uint8Array): number | undefined {
  const isUnknown = header.subarray(LZMA1_PROPERTIES_SIZE, LZMA_HEADER_SIZE).every((byte) => byte === 0xff)
  return isUnknown ? undefined : readLittleEndian(header, LZMA1_PROPERTIES_SIZE, 8)
}

/**
 * Whether `head`, which may be cut short, is as encoders write it.
 * 'doubtful' is for a valid file of a few zero bytes or none, which the start of a sparse file can be by chance.
 */
export function resemblesLzma(head: Uint8Array): Resemblance {
  const isUsual = head[0] === USUAL_PROPERTIES
  if (head[0] >= PROPERTIES_LIMIT || (head.length < LZMA_HEADER_SIZE && !isUsual)) return 'no'
  if (head.length < LZMA1_PROPERTIES_SIZE) return head[1] > 0 && head[1] < 0xff ? 'no' : 'yes'
  if (!isLikelyDictSize(readLittleEndian(head, 1, 4))) return 'no'
  if (head.length < LZMA_HEADER_SIZE) return 'yes'

  const size = statedSize(head)
  if (size !== undefined && size >= MAX_LIKELY_SIZE) return 'no'
  if (head.length < LZMA_HEAD_SIZE) return isUsual || size === undefined ? 'yes' : 'no'
  return resemblesData(head, size)
}

/**
 * Whether `head`, which is cut short only by the end of the input, starts a stream after the one that began with
 * `previous`. Here it is enough that the properties or the size look right, so that damage to one of them does not
 * drop the stream.
 */
export function startsNextLzma(head: Uint8Array, previous: Uint8Array): boolean {
  if (head.every((byte) => byte === 0)) return false
  const resemblance = resemblesLzma(head)
  return (
    resemblance === 'yes' ||
    (resemblance === 'doubtful' && head[0] === USUAL_PROPERTIES) ||
    (head.length >= LZMA1_PROPERTIES_SIZE && hasBytes(head, 0, previous, LZMA1_PROPERTIES_SIZE)) ||
    (head[LZMA_HEADER_SIZE] === 0 && head[0] !== 0xff && statedSize(head) === undefined)
  )
}

/** For data that starts as .lzma does but has a shorter size field, as some programs write: its length, 0 or 4. */
export function shortSizeField(head: Uint8Array): number | undefined {
  const hasProperties =
    head[0] === USUAL_PROPERTIES ||
    (head[0] < PROPERTIES_LIMIT && isLikelyDictSize(readLittleEndian(head, 1, 4)))
  if (!hasProperties || head.length < LZMA_HEADER_SIZE) return undefined
  const size = statedSize(head) ?? 0
  if (size < (head[LZMA_HEADER_SIZE] === 0 ? MAX_CREDIBLE_SIZE : MAX_LIKELY_SIZE)) return undefined
  // LZMA data starts with a zero byte and then one below 0x80. A size of four bytes can look like that, so 4 is tried first.
  return [4, 0].find((length) => {
    const at = LZMA1_PROPERTIES_SIZE + length
    return head[at] === 0 && head[at + 1] < 0x80
  })
}

/** If {@link resemblesLzma} refuses a header that is valid, this describes the field that is to blame. */
export function unusualField(head: Uint8Array): string | undefined {
  const size = statedSize(head)
  const isSound =
    head.length >= LZMA_HEAD_SIZE && head[0] < PROPERTIES_LIMIT && (size ?? 0) < MAX_CREDIBLE_SIZE
  if (!isSound || resemblesData(head, size) !== 'yes') return undefined
  const dictSize = readLittleEndian(head, 1, 4)
  return isLikelyDictSize(dictSize) ? `size of ${size} bytes` : `dictionary of ${dictSize} bytes`
}

/** Whether the five bytes after the header can start LZMA data of that `size`. */
function resemblesData(head: Uint8Array, size: number | undefined): Resemblance {
  // The range coder starts with a zero byte, and the first symbol is a literal or the end marker.
  const firstCode = head[LZMA_HEADER_SIZE + 1]
  const isAllZero = readLittleEndian(head, LZMA_HEADER_SIZE, 5) === 0
  if (head[LZMA_HEADER_SIZE] !== 0) return 'no'
  if (firstCode >> 6 === MATCH_CODE) return size ? 'no' : 'yes'
  if (firstCode >= 0x80 || (size === 0 && !isAllZero)) return 'no'
  if (!isAllZero || size === undefined) return 'yes'
  // More than a few zero bytes would have been coded as a match.
  return size > 8 ? 'no' : 'doubtful'
}

/** Encoders round to 2^n or 3 * 2^n, and 7-Zip to whole MiB. */
function isLikelyDictSize(dictSize: number): boolean {
  if (dictSize < 4096) return false
  // The last test divides by the lowest bit that is set, which leaves 1 or 3 for those two forms.
  return dictSize === 0xffffffff || dictSize % 2 ** 20 === 0 || dictSize / ((dictSize & -dictSize) >>> 0) <= 3
}
