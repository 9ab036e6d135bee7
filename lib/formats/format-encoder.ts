import { littleEndian } from '../bytes.js'
import { chainEncoderMemory, createChainEncoder } from '../filters/chain-encoder.js'
import { dictSizeOfCode, LZMA1_PROPERTIES_SIZE } from '../filters/read-properties.js'
import { dictCodeFor, writeProperties } from '../filters/write-properties.js'
import type { Memory } from '../memory/memory.js'
import type { Stage } from '../stage.js'
import type { EncoderSettings } from './encoder-settings.js'
import { FramedEncoder } from './framed-encoder.js'
import type { BlockListener } from './xz/block-encoder.js'
import { BlockSequenceEncoder, blockSequenceMemory } from './xz/block-sequence-encoder.js'
import { IndexEncoder } from './xz/index-encoder.js'
import { encodeStreamHeader } from './xz/stream-flags.js'

/** Makes the stage that encodes all the blocks of an .xz stream. */
export type BlocksOpener = (onBlock: BlockListener) => Stage

/** A zip payload starts with the version of the LZMA SDK whose format it has. Readers ignore it. */
const ZIP_SDK_VERSION = [9, 20]

export function formatEncoderMemory(settings: EncoderSettings): number {
  return settings.format === 'xz' ? blockSequenceMemory(settings) : chainEncoderMemory(settings.chain)
}

/** The stage that writes one whole stream of `settings.format`. */
export function createFormatEncoder(
  settings: EncoderSettings,
  memory: Memory,
  openBlocks?: BlocksOpener,
): Stage {
  const { format, chain, checkId, size } = settings
  if (format === 'xz') {
    const index = new IndexEncoder()
    const onBlock = index.add.bind(index)
    const blocks = openBlocks?.(onBlock) ?? new BlockSequenceEncoder(settings, memory, onBlock)
    return new FramedEncoder(encodeStreamHeader(checkId), blocks, (): Uint8Array => index.finish(checkId))
  }
  const body = createChainEncoder(chain, memory, settings.endMarker)
  if (format === 'raw') return body
  // Readers recognise an .lzma file by its round dictionary size.
  const properties = writeProperties({
    ...chain.lzma,
    dictSize: dictSizeOfCode(dictCodeFor(chain.lzma.dictSize)),
  })
  const header =
    format === 'zip'
      ? ZIP_SDK_VERSION.concat(littleEndian(LZMA1_PROPERTIES_SIZE, 2), properties)
      : properties.concat(size === undefined ? new Array<number>(8).fill(0xff) : littleEndian(size, 8))
  return new FramedEncoder(new Uint8Array(header), body)
}
