// What can be known from the options alone: the most memory that a coder needs, and the most output that it makes.
import { checkSize } from '../checks/check.js'
import { CELL_SIZE } from '../filters/auto/filter-chooser.js'
import { chainDecoderMemory } from '../filters/chain-decoder.js'
import { fitDictionary } from '../filters/filter.js'
import { dictCodeFor, dictSizeOfCode } from '../filters/filter-properties.js'
import { Chunk } from '../filters/lzma2/lzma2-chunk.js'
import { CONVERSION_BUFFER_SIZE } from '../filters/prefilters/prefilter.js'
import type { EncoderSettings } from '../formats/common/encoder-settings.js'
import { formatEncoderMemory } from '../formats/format-encoder.js'
import { checkInteger, readOptions } from '../validate.js'
import {
  ENCODER_OPTION_NAMES,
  encoderSettings,
  resolveEncoderOptions,
  type XzEncoderOptions,
} from './encoder-options.js'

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

/** Threads cut the input into blocks, or a block into segments, no more often than this. */
const SHORTEST_THREAD_SHARE = 256 << 10
/**
 * LZMA2 stores a chunk that would grow, so only the headers add to the length. A chunk that the encoder tries to
 * compress takes 6000 bytes or more, as no byte codes to more than ten, and one short stored chunk may follow it.
 */
const INPUT_PER_CHUNK_HEADER = 4096
/** The longest header that we write (48), the end of LZMA2 (1), padding (3) and the record in the index (18). */
const BLOCK_OVERHEAD = 70
/** The stream's header and footer (24), and the index without its records (17). */
const STREAM_OVERHEAD = 41
/** The header of .lzma or zip, the end marker, and the range coder's first and last bytes. */
const LZMA1_OVERHEAD = 64
/** Over any run of binary decisions, an adaptive probability costs about 1.023 bits for each at worst. */
const BITS_PER_DECISION = 1.05

/**
 * The most bytes that `length` bytes of input can compress to with these options, on any number of threads, if
 * there is no flush and no change of filters. For LZMA2 it is less than 1% above a long input. LZMA1 cannot
 * store data as it is, so the bound for .lzma and zip is about twice the length.
 */
export function compressBound(
  length: number,
  options: XzEncoderOptions & { threads?: number | 'auto' } = {},
): number {
  checkInteger('length', length ?? null, 0)
  const settings = encoderSettings(readOptions(options, [...ENCODER_OPTION_NAMES, 'threads']))
  if (settings.chain.lzma.id === 'lzma1') return lzma1Bound(length, settings)
  const blocks = mostBlocks(length, settings)
  // The end of a block or of a segment can cut a chunk short, and the stored chunk before it.
  const cuts = blocks + Math.floor(length / SHORTEST_THREAD_SHARE)
  const lzma2 = length + (Math.floor(length / INPUT_PER_CHUNK_HEADER) + 2 * cuts) * Chunk.MaxHeader
  if (settings.format === 'raw') return lzma2 + 1
  return lzma2 + blocks * (BLOCK_OVERHEAD + checkSize(settings.checkId)) + STREAM_OVERHEAD
}

function mostBlocks(
  length: number,
  { blockSize = SHORTEST_THREAD_SHARE, choosesFilters }: EncoderSettings,
): number {
  return 1 + Math.floor(length / blockSize) + (choosesFilters ? Math.floor(length / CELL_SIZE) : 0)
}

/** The costliest symbol is a match of two bytes: 12 decisions, and one for each further bit of its distance. */
function lzma1Bound(length: number, { chain }: EncoderSettings): number {
  const decisionsPerByte = (12 + Math.log2(fitDictionary(chain, length).lzma.dictSize)) / 2
  return Math.ceil((length * decisionsPerByte * BITS_PER_DECISION) / 8) + LZMA1_OVERHEAD
}
