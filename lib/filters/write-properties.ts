import { littleEndian } from '../bytes.js'
import { packProperties } from '../lzma/properties.js'
import type { EncoderChain, Prefilter } from './filter.js'
import { dictSizeOfCode } from './read-properties.js'

/** The code of the smallest dictionary that LZMA2 can state and that holds `dictSize` bytes. */
export function dictCodeFor(dictSize: number): number {
  let code = 0
  while (dictSizeOfCode(code) < dictSize) code++
  return code
}

/** The bytes that containers store to describe a filter. */
export function writeProperties(filter: Prefilter | EncoderChain['lzma']): number[] {
  if ('dist' in filter) return [filter.dist - 1]
  if ('startOffset' in filter) return filter.startOffset === 0 ? [] : littleEndian(filter.startOffset, 4)
  if (filter.id === 'lzma2') return [dictCodeFor(filter.dictSize)]
  return [packProperties(filter), ...littleEndian(filter.dictSize, 4)]
}
