import { checkName, isCheckSupported } from '../../checks/check.js'
import { XzError } from '../../errors.js'
import type { Decoding, Steps } from '../decoding.js'
import { BlockDecoder, type BlockStage } from './block-decoder.js'
import { type BlockHeader, blockHeaderSize, parseBlockHeader } from './block-header.js'
import { IndexDecoder } from './index-decoder.js'
import { IndexVerifier } from './index-verifier.js'
import { findNextStream } from './next-stream.js'
import { parseStreamFooter, parseStreamHeader, STREAM_HEADER_SIZE, verifyFooter } from './stream-flags.js'

/** Makes the stage for a block whose header has been read. It stands in for a `BlockDecoder`. */
export type BlockOpener = (header: BlockHeader, checkId: number) => BlockStage

/** Decodes .xz streams. The start of the first header is in the field. */
export function* decodeXz(decoding: Decoding, openBlock?: BlockOpener): Steps {
  do {
    yield* decodeStream(decoding, openBlock)
    decoding.endStream()
    if (!decoding.rules.concatenated) return
    if (decoding.shouldPause) yield
  } while (yield* findNextStream(decoding))
}

/** Throws for a check that cannot be computed. */
export function requireSupportedCheck(checkId: number): void {
  if (isCheckSupported(checkId)) return
  const message = `The stream has a check of unknown type ${checkId}; ignoreCheck decodes it unverified`
  throw new XzError('LZMA_UNSUPPORTED_CHECK', message)
}

function* decodeStream(decoding: Decoding, openBlock?: BlockOpener): Steps {
  const { ignoreCheck } = decoding.rules
  const checkId = parseStreamHeader(yield* decoding.extend(STREAM_HEADER_SIZE))
  decoding.check = checkName(checkId)
  if (!ignoreCheck) requireSupportedCheck(checkId)

  const verifier = new IndexVerifier()
  while ((yield* decoding.hasInput()) && decoding.io.input[decoding.io.inPos] !== 0) {
    const headerSize = blockHeaderSize(decoding.io.input[decoding.io.inPos])
    const header = parseBlockHeader(yield* decoding.read(headerSize))
    yield* decoding.admit(header.chain)
    const block =
      openBlock?.(header, checkId) ?? new BlockDecoder(header, checkId, ignoreCheck, decoding.memory)
    yield* decoding.run(block)
    verifier.addBlock(block.unpaddedSize, block.uncompressedSize)
    if (decoding.shouldPause) yield
  }

  const index = new IndexDecoder(verifier)
  yield* decoding.run(index)
  verifier.verify()
  verifyFooter(parseStreamFooter(yield* decoding.read(STREAM_HEADER_SIZE)), checkId, index.size)
}
