import { resolveEncoderOptions, type XzEncoderOptions } from '../core/encoder-options.js'
import type { EncoderSettings } from '../formats/encoder-settings.js'
import { formatEncoderMemory } from '../formats/format-encoder.js'
import { threadsWithin } from './machine.js'

const DICTIONARIES_PER_BLOCK = 3
const MIN_DEFAULT_BLOCK_SIZE = 1 << 20

/** Adds the block size that threads need; not if `memlimit` admits only an encoder that holds no block. */
export function withThreadBlocks(options: XzEncoderOptions): XzEncoderOptions {
  const settings = resolveEncoderOptions(options)
  if (settings.format !== 'xz' || settings.blockSize) return options
  const blockSize = Math.max(DICTIONARIES_PER_BLOCK * settings.chain.lzma.dictSize, MIN_DEFAULT_BLOCK_SIZE)
  return formatEncoderMemory({ ...settings, blockSize }) > settings.memlimit
    ? options
    : { ...options, blockSize }
}

/** The most that one thread holds: the encoder with its block, and that block's input or a copy of its output. */
export function encoderJobMemory(settings: EncoderSettings): number {
  return formatEncoderMemory(settings) + (settings.blockSize ?? 0)
}

/** How many of `wanted` workers the settings can use. 0 means that the calling thread must do the work. */
export function encoderThreads(settings: EncoderSettings, wanted: number): number {
  if (settings.format !== 'xz') return 1
  const memory = encoderJobMemory(settings)
  if (!settings.blockSize || memory > settings.memlimit) return 0
  return threadsWithin(settings.memlimit, memory, wanted)
}
