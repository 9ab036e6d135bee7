import { type EncoderChain, fitDictionary } from '../filters/filter.js'
import { chainEncoderMemory } from '../filters/chain-encoder.js'
import { segmentLength } from '../filters/lzma2/segments.js'
import type { EncoderSettings } from '../formats/common/encoder-settings.js'
import { formatEncoderMemory } from '../formats/format-encoder.js'
import { historyLength } from '../lzma/encoder/input-window.js'
import { threadsWithin } from './machine.js'

const DICTIONARIES_PER_BLOCK = 3
const MIN_DEFAULT_BLOCK_SIZE = 1 << 20
/** No less than either queue of a job that is streamed. */
const STREAMED_QUEUE = 2 << 20

/** Adds the block size that threads need; not if `memlimit` admits only an encoder that holds no block. */
export function withThreadBlocks(settings: EncoderSettings): EncoderSettings {
  if (settings.format !== 'xz' || settings.hasSegments) return settings
  const blockSize = Math.max(DICTIONARIES_PER_BLOCK * settings.chain.lzma.dictSize, MIN_DEFAULT_BLOCK_SIZE)
  return formatEncoderMemory({ ...settings, blockSize }) > settings.memlimit
    ? settings
    : { ...settings, blockSize, hasSegments: true }
}

/** The most that the job of a segment holds: its encoder, its input, and as much output. */
export function segmentJobMemory(lzma: EncoderChain['lzma'], history: number, length: number): number {
  return chainEncoderMemory({ prefilters: [], lzma }) + history + 2 * length
}

/** The most that a compressor on threads holds: for each job, and once on the calling thread. */
export function threadedMemory(settings: EncoderSettings): { job: number; shared: number } {
  const { blockSize = Infinity } = settings
  const { lzma } = fitDictionary(settings.chain, blockSize)
  const history = segmentLength(lzma, 0, blockSize) < blockSize ? historyLength(lzma.dictSize) : 0
  const longest = segmentLength(lzma, Infinity, blockSize)
  // A block that never ends and is not cut only passes through.
  const length = longest < Infinity ? longest : STREAMED_QUEUE
  const encoder = segmentJobMemory(lzma, 0, 0)
  // The first job's output goes straight into a block that waits for its header.
  const countedTwice = blockSize < Infinity ? length : 0
  return {
    job: segmentJobMemory(lzma, history, length),
    shared: formatEncoderMemory(settings) - encoder - countedTwice + history,
  }
}

/** How many of `wanted` workers the settings can use. 0 means that the calling thread must do the work. */
export function encoderThreads(settings: EncoderSettings, wanted: number): number {
  if (settings.format !== 'xz') return 1
  const { job, shared } = threadedMemory(settings)
  if (!settings.hasSegments || shared + job > settings.memlimit) return 0
  return threadsWithin(settings.memlimit, job, wanted, shared)
}
