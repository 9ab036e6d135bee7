import { inputWindowSize } from './encoder/input-window.js'
import { Priced } from './encoder/price-tables.js'
import { RANGE_OUTPUT_SIZE } from './encoder/range-encoder.js'
import { finderSize } from './finders/choose-finder.js'
import type { LzmaSettings } from './settings.js'

/** The bytes an LZMA encoder holds once its input has filled the dictionary. */
export function lzmaEncoderMemory(settings: LzmaSettings): number {
  const prices = settings.mode === 'normal' ? Priced.Size * Int32Array.BYTES_PER_ELEMENT : 0
  return inputWindowSize(settings.dictSize) + finderSize(settings) + RANGE_OUTPUT_SIZE + prices
}
