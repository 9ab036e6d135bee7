// A branch filter changes an instruction only if it has all of it. Where a cut splits one, its first bytes have been
// changed, and the decoder would not change them back. Those few bytes cannot be saved, and to get rid of them the
// chunk that holds them is encoded again.
import { type Action, LZMA_FINISH, LZMA_RUN } from '../../actions.js'
import type { Check } from '../../checks/check.js'
import { resolveEncoderOptions } from '../../core/encoder-options.js'
import { chainDecoderMemory, createChainDecoder } from '../../filters/chain-decoder.js'
import { chainEncoderMemory, createLzma2Encoder, type SegmentEncoder } from '../../filters/chain-encoder.js'
import { type EncoderChain, fitDictionary } from '../../filters/filter.js'
import { BlockBody } from '../../formats/xz/block-encoder.js'
import type { Memory } from '../../memory/memory.js'
import { Buffers } from '../../stage.js'
import { CHUNK_SIZE } from '../reader.js'
import type { CutFile } from './cut-file.js'
import type { Patch } from './journal.js'
import type { ScannedBlock } from './scan.js'

/** How a block's data is to end. */
export interface BlockEnd {
  /** Where the old chunks end, and what follows them, up to and with the end byte. Empty if no chunk is new. */
  tail: Patch
  size: number
  check: Check | undefined
}

/** Decodes the whole chunks of `block` again, and filters what is certain as data that ends there. */
export async function encodeFilteredEnd(
  file: CutFile,
  { header, checkId, dataOffset, boundaries, boundary }: ScannedBlock,
  memlimit: number,
  memory: Memory,
): Promise<BlockEnd> {
  const [kept] = boundaries
  const chain = { prefilters: header.chain.prefilters, lzma: quickLzma(header.chain.lzma.dictSize) }
  chain.lzma.isStored = chainDecoderMemory(header.chain) + chainEncoderMemory(chain) > memlimit
  const lzma2 = skipping(kept.size, createLzma2Encoder(chain.lzma, memory))
  const encoder = new BlockBody({ chain, checkId, hasSegments: false, offset: 0 }, memory, lzma2)
  const decoder = createChainDecoder(header.chain, memory)
  const parts: Uint8Array[] = []
  const io = new Buffers()
  const output = new Uint8Array(CHUNK_SIZE)
  function encode(action: Action): void {
    let isDone: boolean
    do {
      io.setOutput(output)
      isDone = encoder.code(io, action)
      if (io.outPos > 0) parts.push(output.slice(0, io.outPos))
    } while (action === LZMA_RUN ? io.inputLeft > 0 : !isDone)
  }
  await file.decode(dataOffset, boundary.offset, (decoded) => {
    decoder.code(decoded, LZMA_RUN)
    io.setInput(decoded.output, 0, decoded.outPos)
    encode(LZMA_RUN)
  })
  encode(LZMA_FINISH)
  const { uncompressedSize: size, check } = encoder
  const tail =
    size === boundary.size
      ? { offset: boundary.offset, bytes: new Uint8Array(0) }
      : { offset: kept.offset, bytes: Buffer.concat(parts) }
  return { tail, size, check }
}

/** The new chunks start a dictionary of their own, which must be no larger than the block's. */
function quickLzma(dictSize: number): EncoderChain['lzma'] {
  return { ...fitDictionary(resolveEncoderOptions({ preset: 0 }).chain, dictSize).lzma }
}

/** Leaves out the first `count` bytes, which the chunks that stay hold already. */
function skipping(count: number, encoder: SegmentEncoder): SegmentEncoder {
  let left = count
  return {
    code(io: Buffers, action: Action): boolean {
      const skipped = Math.min(left, io.inputLeft)
      io.inPos += skipped
      left -= skipped
      return encoder.code(io, action)
    },
    startSegment: () => {},
    close: () => encoder.close(),
  }
}
