import { readLittleEndian } from '../bytes.js'
import { createChainDecoder } from '../filters/chain-decoder.js'
import { type DecoderChain, fitDictionary } from '../filters/filter.js'
import { LZMA1_PROPERTIES_SIZE } from '../filters/filter-properties.js'
import { unpackProperties } from '../lzma/properties.js'
import type { Memory } from '../memory/memory.js'
import type { Decoding, Steps } from './common/decoding.js'
import { formatError } from './common/looks-like.js'
import { SizedDecoder } from './common/sized-decoder.js'
import { readLzma1Chain } from './lzma.js'

/** Decodes data that has no header. `size` is the length of the output, if known. */
export function* decodeRaw(
  decoding: Decoding,
  memory: Memory,
  statedChain: DecoderChain,
  size?: number,
): Steps {
  const chain = fitDictionary(statedChain, size)
  decoding.check = 'none'
  yield* decoding.admit(chain)
  yield* decoding.run(new SizedDecoder(createChainDecoder(chain, memory, size), { uncompressedSize: size }))
  decoding.endStream()
}

/**
 * Decodes a zip entry of method 14 (section 5.8 of PKWARE's APPNOTE.TXT): the writer's version (2 bytes), the length
 * of the properties (2), the properties (5), and LZMA1.
 */
export function* decodeZipPayload(decoding: Decoding, memory: Memory, size?: number): Steps {
  const header = yield* decoding.read(4 + LZMA1_PROPERTIES_SIZE)
  if (readLittleEndian(header, 2, 2) !== LZMA1_PROPERTIES_SIZE || !unpackProperties(header[4])) {
    throw formatError("zip's LZMA", header.subarray(0, decoding.heldLength))
  }
  yield* decodeRaw(decoding, memory, readLzma1Chain(header, 4), size)
}
