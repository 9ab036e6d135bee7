import { windowSize } from './decoder/window.js'
import { LZMA2_MAX_LITERAL_BITS, modelSize } from './properties.js'

/** What decides a decoder's memory. Without `lc` and `lp`, the largest that LZMA2 allows. */
export interface DecoderShape {
  dictSize: number
  lc?: number
  lp?: number
}

/** The bytes an LZMA decoder holds once its output has filled the dictionary. */
export function lzmaDecoderMemory({ dictSize, lc = LZMA2_MAX_LITERAL_BITS, lp = 0 }: DecoderShape): number {
  return windowSize(dictSize) + modelSize(lc + lp)
}
