import { LZMA_RUN } from '../actions.js'
import { createChainDecoder } from '../filters/chain-decoder.js'
import { type DecoderChain, fitDictionary } from '../filters/filter.js'
import { LZMA1_PROPERTIES_SIZE, readProperties } from '../filters/filter-properties.js'
import type { Memory } from '../memory/memory.js'
import { Buffers } from '../stage.js'
import type { Decoding, Steps } from './common/decoding.js'
import { LZMA_HEAD_SIZE, LZMA_HEADER_SIZE, startsNextLzma, statedSize } from './lzma-header.js'

/** The chain that the five bytes of LZMA1 properties at `at` describe. */
export function readLzma1Chain(bytes: Uint8Array, at: number): DecoderChain {
  const lzma = readProperties('lzma1', bytes, at, at + LZMA1_PROPERTIES_SIZE) as DecoderChain['lzma']
  return { prefilters: [], lzma }
}

/** Decodes .lzma streams. The start of the first is in `decoding.held`. Returns how many there were. */
export function* decodeLzma(decoding: Decoding, memory: Memory): Steps<number> {
  // xz takes whatever follows a stream for trailing data, so the strict rule does too.
  const mayGoOn = decoding.rules.concatenated && decoding.rules.trailingData !== 'error'
  for (let count = 1; ; count++) {
    const head = (yield* decoding.extend(LZMA_HEAD_SIZE)).slice(0, LZMA_HEAD_SIZE)
    yield* decodeStream(decoding, memory, head)
    if (!mayGoOn || !(yield* findNextStream(decoding, head))) return count
    decoding.streamEnd = undefined
    if (decoding.shouldPause) yield
  }
}

/**
 * Returns true with the start of another stream in `decoding.held`. A caller finds the end of .lzma within other data by how
 * much was read. So the call that reaches the end only peeks at what follows, and if too little is there to tell, it
 * reports that it is done and leaves the question to the next call.
 */
function* findNextStream(decoding: Decoding, previous: Uint8Array): Steps<boolean> {
  const { input, inPos, inputLeft } = decoding.io
  if (inputLeft >= LZMA_HEAD_SIZE || decoding.isLastInput) {
    const ahead = input.subarray(inPos, inPos + Math.min(inputLeft, LZMA_HEAD_SIZE))
    if (!startsNextLzma(ahead, previous)) return false
  } else {
    decoding.state = 'seemsDone'
    yield
  }
  yield* decoding.tryExtend(LZMA_HEAD_SIZE)
  decoding.state = 'parsing'
  return startsNextLzma(decoding.held.subarray(0, decoding.heldLength), previous)
}

function* decodeStream(decoding: Decoding, memory: Memory, head: Uint8Array): Steps {
  const size = statedSize(head)
  const chain = fitDictionary(readLzma1Chain(head, 0), size)
  decoding.check = 'none'
  yield* decoding.admit(chain)
  const decoder = createChainDecoder(chain, memory, size)
  // Detection has read the range coder's first bytes, which make no output.
  const start = new Buffers()
  start.setInput(head, LZMA_HEADER_SIZE, LZMA_HEAD_SIZE)
  decoder.code(start, LZMA_RUN)
  yield* decoding.run(decoder)
  decoding.endStream()
}
