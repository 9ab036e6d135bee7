import { LZMA_RUN } from '../actions.js'
import { fitDictionary } from '../filters/chain.js'
import { createChainDecoder } from '../filters/chain-decoder.js'
import type { DecoderChain } from '../filters/filter.js'
import { LZMA1_PROPERTIES_SIZE, readProperties } from '../filters/read-properties.js'
import { Buffers } from '../stage.js'
import type { Decoding, Steps } from './decoding.js'
import { LZMA_HEAD_SIZE, LZMA_HEADER_SIZE, statedSize } from './lzma-header.js'

/** The chain that the five bytes of LZMA1 properties at `at` describe. */
export function readLzma1Chain(bytes: Uint8Array, at: number): DecoderChain {
  const lzma = readProperties('lzma1', bytes, at, at + LZMA1_PROPERTIES_SIZE) as DecoderChain['lzma']
  return { prefilters: [], lzma }
}

/** Decodes an .lzma file, whose start is in the field. */
export function* decodeLzma(decoding: Decoding): Steps {
  const head = yield* decoding.extend(LZMA_HEAD_SIZE)
  const size = statedSize(head)
  const chain = fitDictionary(readLzma1Chain(head, 0), size)
  decoding.check = 'none'
  yield* decoding.admit(chain)
  const decoder = createChainDecoder(chain, decoding.memory, size)
  // Detection has read the range coder's first bytes, which make no output.
  const start = new Buffers()
  start.setInput(head, LZMA_HEADER_SIZE, LZMA_HEAD_SIZE)
  decoder.code(start, LZMA_RUN)
  yield* decoding.run(decoder)
  decoding.endStream()
}
