// The containers, which put headers, sizes and checks around the data of a filter chain. This file builds the stage
// that writes any of them, as a header, a body and a trailer. Each is read by a parser of its own, as
// common/decoding.ts describes. Only .xz has blocks and an index, and they are in xz/.
import { littleEndian } from '../bytes.js'
import { chainEncoderMemory, createChainEncoder } from '../filters/chain-encoder.js'
import {
  dictCodeFor,
  dictSizeOfCode,
  LZMA1_PROPERTIES_SIZE,
  writeProperties,
} from '../filters/filter-properties.js'
import type { Memory } from '../memory/memory.js'
import type { Stage } from '../stage.js'
import type { EncoderSettings } from './common/encoder-settings.js'
import { FramedEncoder } from './common/framed-encoder.js'
import { BlockEncoder, type BlockListener } from './xz/block-encoder.js'
import { BlockSequenceEncoder, blockSequenceMemory } from './xz/block-sequence-encoder.js'
import { IndexEncoder } from './xz/stream-index.js'
import { encodeStreamHeader } from './xz/stream-flags.js'

/** The stage that encodes all the blocks of an .xz stream. */
export interface BlocksEncoder extends Stage {
  /**
   * Gives later input the filters of `settings`. Where `changesInPlace` holds, a sync flush has just been
   * completed and the open block goes on. Otherwise this ends the open block, without waiting for its output.
   */
  changeFilters(settings: EncoderSettings): void
}

/** Encodes the blocks of .xz in an encoder's place. The encoder still writes all that is around them. */
export interface EncoderDelegate {
  /** Makes the stage that stands in for a `BlockSequenceEncoder`. It tells `onBlock` of each block that it has written. */
  openBlocks(memory: Memory, onBlock: BlockListener): BlocksEncoder
}

/** What writes one whole stream. Only .xz and raw LZMA2 can change their filters. */
export interface FormatEncoder extends Partial<Pick<BlocksEncoder, 'changeFilters'>> {
  stage: Stage
}

/** A zip payload starts with the version of the LZMA SDK whose format it has. Readers ignore it. */
const ZIP_SDK_VERSION = [9, 20]

export function formatEncoderMemory(settings: EncoderSettings): number {
  return settings.format === 'xz' ? blockSequenceMemory(settings) : chainEncoderMemory(settings.chain)
}

export function createFormatEncoder(
  settings: EncoderSettings,
  memory: Memory,
  delegate?: EncoderDelegate,
): FormatEncoder {
  const { format, chain, checkId, size } = settings
  if (format === 'xz') {
    const index = new IndexEncoder()
    const onBlock = index.add.bind(index)
    const blocks =
      delegate?.openBlocks(memory, onBlock) ??
      new BlockSequenceEncoder(settings, memory, (block) => new BlockEncoder(block, memory, onBlock))
    const stage = new FramedEncoder(encodeStreamHeader(checkId), blocks, () => index.finish(checkId))
    return { stage, changeFilters: (next) => blocks.changeFilters(next) }
  }
  const body = createChainEncoder(chain, memory, settings.endMarker)
  if (format === 'raw') return { stage: body, changeFilters: (next) => body.setProperties?.(next.chain.lzma) }
  // The two headers are described in lzma-header.ts and raw-and-zip.ts. An .lzma file has no magic bytes, and readers
  // recognise it by a round dictionary size.
  const properties = writeProperties({
    ...chain.lzma,
    dictSize: dictSizeOfCode(dictCodeFor(chain.lzma.dictSize)),
  })
  const header =
    format === 'zip'
      ? ZIP_SDK_VERSION.concat(littleEndian(LZMA1_PROPERTIES_SIZE, 2), properties)
      : properties.concat(size === undefined ? new Array<number>(8).fill(0xff) : littleEndian(size, 8))
  return { stage: new FramedEncoder(new Uint8Array(header), body) }
}
