// A filter's properties are the few bytes in which a container stores its options (.xz section 5.3).
import { littleEndian, readLittleEndian } from '../bytes.js'
import { optionsError } from '../errors.js'
import { MIN_DICT_SIZE, packProperties, unpackProperties } from '../lzma/properties.js'
import { ALIGNMENTS, type DecoderChain, type FilterId, type Prefilter } from './filter.js'

export const LZMA1_PROPERTIES_SIZE = 5
const LARGEST_DICT_CODE = 40

/** LZMA2 states its dictionary in one byte (.xz section 5.3.1): 4 KiB, 6 KiB, 8 KiB, 12 KiB and so on, up to 4 GiB - 1. */
export function dictSizeOfCode(code: number): number {
  return Math.min((2 + (code & 1)) * 2 ** ((code >> 1) + 11), 0xffffffff)
}

/** The filter that the properties in `bytes[start, end)` describe. */
export function readProperties(
  id: FilterId,
  bytes: Uint8Array,
  start: number,
  end: number,
): Prefilter | DecoderChain['lzma'] {
  const length = end - start
  if (id === 'lzma1') {
    const properties = length === LZMA1_PROPERTIES_SIZE && unpackProperties(bytes[start])
    const dictSize = Math.max(readLittleEndian(bytes, start + 1, 4), MIN_DICT_SIZE)
    if (properties) return { id, ...properties, dictSize }
  } else if (id === 'lzma2') {
    if (length === 1 && bytes[start] <= LARGEST_DICT_CODE)
      return { id, dictSize: dictSizeOfCode(bytes[start]) }
  } else if (id === 'delta') {
    if (length === 1) return { id, dist: bytes[start] + 1 }
  } else if (length === 0 || length === 4) {
    const startOffset = readLittleEndian(bytes, start, length)
    if (startOffset % ALIGNMENTS[id] === 0) return { id, startOffset }
  }
  throw optionsError(`Unsupported properties for the ${id} filter`)
}

/** The code of the smallest dictionary that LZMA2 can state and that holds `dictSize` bytes. */
export function dictCodeFor(dictSize: number): number {
  let code = 0
  while (dictSizeOfCode(code) < dictSize) code++
  return code
}

/** The bytes that containers store to describe a filter. */
export function writeProperties(filter: Prefilter | DecoderChain['lzma']): number[] {
  if ('dist' in filter) return [filter.dist - 1]
  if ('startOffset' in filter) return filter.startOffset === 0 ? [] : littleEndian(filter.startOffset, 4)
  if (filter.id === 'lzma2') return [dictCodeFor(filter.dictSize)]
  return [packProperties(filter), ...littleEndian(filter.dictSize, 4)]
}
