// Section numbers in this folder are those of "The .xz File Format", version 1.1.0, which XZ Utils ships as
// doc/xz-file-format.txt. A file is one or more streams, with padding between and after them (section 2):
//
//   stream:  header (2.1.1), any number of blocks (3), index (4), footer (2.1.2)
//   block:   header (3.1), the filters' data (3.2), padding (3.3), check (3.4)
import { checkName, isCheckSupported } from '../../checks/check.js'
import { misuse, XzError } from '../../errors.js'
import type { Decoding, DecodingRules, Steps } from '../common/decoding.js'
import { type BlockHeader, blockHeaderSize, parseBlockHeader } from './block-header.js'
import { IndexDecoder, IndexVerifier } from './stream-index.js'
import { parseStreamFooter, parseStreamHeader, STREAM_HEADER_SIZE, verifyFooter } from './stream-flags.js'
import { findNextStream } from './stream-padding.js'
import type { BlockStage } from './block-decoder.js'

/** Makes the stage for a block whose header has been read. So the caller chooses the filters, checks and back end. */
export type BlockDecoderOpener = (header: BlockHeader, checkId: number) => BlockStage

/** Decodes .xz streams. The start of the first header is in `decoding.held`. */
export function* decodeXz(decoding: Decoding, openBlock: BlockDecoderOpener): Steps {
  do {
    yield* decodeStream(decoding, openBlock)
    decoding.endStream()
    if (!decoding.rules.concatenated) return
    if (decoding.shouldPause) yield
  } while (yield* findNextStream(decoding))
}

/** Throws for a check that cannot be computed, unless `rules` admit it. */
export function requireSupportedCheck(
  checkId: number,
  rules: Pick<DecodingRules, 'ignoreCheck' | 'onUnsupportedCheck'>,
): void {
  if (isCheckSupported(checkId) || rules.ignoreCheck || rules.onUnsupportedCheck) return
  const message = `The stream has a check of unknown type ${checkId}; with onUnsupportedCheck it is decoded unverified`
  throw new XzError('LZMA_UNSUPPORTED_CHECK', message)
}

function* decodeStream(decoding: Decoding, openBlock: BlockDecoderOpener): Steps {
  const { onUnsupportedCheck } = decoding.rules
  const checkId = parseStreamHeader(yield* decoding.extend(STREAM_HEADER_SIZE))
  decoding.check = checkName(checkId)
  requireSupportedCheck(checkId, decoding.rules)
  if (!isCheckSupported(checkId)) onUnsupportedCheck?.(decoding.check)
  if (decoding.isClosed) throw misuse('The coder was closed by onUnsupportedCheck')

  const verifier = new IndexVerifier()
  // A zero in the place of a block header's size starts the index (section 4.1).
  while ((yield* decoding.hasInput()) && decoding.io.input[decoding.io.inPos] !== 0) {
    const headerSize = blockHeaderSize(decoding.io.input[decoding.io.inPos])
    const header = parseBlockHeader(yield* decoding.read(headerSize))
    yield* decoding.admit(header.chain)
    const block = openBlock(header, checkId)
    yield* decoding.run(block)
    verifier.addBlock(block.unpaddedSize, block.uncompressedSize)
    if (decoding.shouldPause) yield
  }

  const index = new IndexDecoder(verifier)
  yield* decoding.run(index)
  verifier.verify()
  verifyFooter(parseStreamFooter(yield* decoding.read(STREAM_HEADER_SIZE)), checkId, index.size)
}
