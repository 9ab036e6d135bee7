import { openWindow } from '../lzma/decoder/open-window.js'
import { lzmaDecoderMemory } from '../lzma/decoder-memory.js'
import type { Memory } from '../memory/memory.js'
import type { Stage } from '../stage.js'
import type { DecoderChain } from './filter.js'
import { Lzma1Decoder } from './lzma1/lzma1-decoder.js'
import { Lzma2Decoder } from './lzma2/lzma2-decoder.js'
import { CONVERSION_BUFFER_SIZE } from './prefilters/conversion-buffer.js'
import { undoPrefilters } from './prefilters/prefilter-decoder.js'

/** `size` is the length of the output, which LZMA1 needs where it has no end marker. */
export function createChainDecoder({ prefilters, lzma }: DecoderChain, memory: Memory, size?: number): Stage {
  const source =
    lzma.id === 'lzma2'
      ? new Lzma2Decoder(openWindow(lzma, memory), !lzma.presetDict?.length)
      : new Lzma1Decoder({ ...lzma, size }, memory)
  return undoPrefilters(prefilters, source, memory)
}

export function chainDecoderMemory({ prefilters, lzma }: DecoderChain): number {
  const shape = lzma.id === 'lzma2' ? { dictSize: lzma.dictSize } : lzma
  return prefilters.length * CONVERSION_BUFFER_SIZE + lzmaDecoderMemory(shape)
}
