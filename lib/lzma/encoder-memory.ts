import { inputWindowSize } from './encoder/input-window.js'
import { Priced, RangeOutput } from './encoder/limits.js'
import { PROPERTY_CHOOSER_MEMORY } from './encoder/property-chooser.js'
import { planFinder } from './finders/choose-finder.js'
import { LZMA2_MAX_LITERAL_BITS, modelSize } from './properties.js'
import type { LzmaSettings } from './settings.js'

/** The bytes an LZMA encoder holds once its input has filled the dictionary. */
export function lzmaEncoderMemory(settings: LzmaSettings): number {
  const prices = settings.mode === 'normal' ? Priced.Size * Int32Array.BYTES_PER_ELEMENT : 0
  const { tableSizes, fixedSize } = planFinder(settings)
  const finder = tableSizes.reduce((sum, size) => sum + size, fixedSize)
  return (
    inputWindowSize(settings.dictSize) +
    finder +
    RangeOutput.Size +
    prices +
    (settings.choosesProperties ? PROPERTY_CHOOSER_MEMORY : 0) +
    modelSize(LZMA2_MAX_LITERAL_BITS)
  )
}
