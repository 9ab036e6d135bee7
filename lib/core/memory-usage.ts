import { chainDecoderMemory } from '../filters/chain-decoder.js'
import { fitDictionary } from '../filters/filter.js'
import { dictCodeFor, dictSizeOfCode } from '../filters/filter-properties.js'
import { CONVERSION_BUFFER_SIZE } from '../filters/prefilters/conversion-buffer.js'
import { formatEncoderMemory } from '../formats/format-encoder.js'
import { resolveEncoderOptions, type XzEncoderOptions } from './encoder-options.js'

/** The bytes that an encoder with these options holds once enough data has passed through it. */
export function encoderMemoryUsage(options: XzEncoderOptions = {}): number {
  return formatEncoderMemory(resolveEncoderOptions(options))
}

/** The bytes needed to decode what an encoder with these options writes. As a `memlimit`, it is enough. */
export function decoderMemoryUsage(options: XzEncoderOptions = {}): number {
  const { format, chain, choosesFilters, blockSize, size } = resolveEncoderOptions(options)
  // Headers round the dictionary up, and some state a size that bounds it.
  const dictSize = format === 'raw' ? chain.lzma.dictSize : dictSizeOfCode(dictCodeFor(chain.lzma.dictSize))
  const stated = fitDictionary(
    { ...chain, lzma: { ...chain.lzma, dictSize } },
    format === 'lzma' ? size : blockSize,
  )
  return chainDecoderMemory(stated) + (choosesFilters ? CONVERSION_BUFFER_SIZE : 0)
}
