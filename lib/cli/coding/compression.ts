import {
  decodeFilterProperties,
  decoderMemoryUsage,
  encodeFilterProperties,
  encoderMemoryUsage,
  type Filter,
  formatFilters,
  type LzmaFilter,
  type XzEncoderOptions,
} from '../../core.js'
import { createXzCompressor } from '../../index.js'
import type { CodingStream, CodingPlan, FileTask } from './plan.js'
import { formatMemory, MIB } from '../messages/display.js'
import { memoryShortage, type Reporter } from '../messages/reporter.js'
import type { Settings } from '../flags/settings.js'

const DICTIONARIES_PER_BLOCK = 3
const DEFAULT_PRESET = 6

export function planCompression(settings: Settings, reporter: Reporter): CodingPlan {
  const { flushTimeout, compressLimit: memlimit } = settings
  const options = fitToLimit(encoderOptions(settings), settings, reporter)
  if (flushTimeout && chainOf(options).at(-1)!.id === 'lzma1') {
    throw new Error('--flush-timeout needs LZMA2, as LZMA1 data cannot be flushed')
  }
  if (settings.verbosity > 1) {
    reporter.detail(`Filters: ${options.filters === 'auto' ? 'auto' : formatFilters(chainOf(options))}`)
    reporter.detail(`Compressing needs ${formatMemory(encoderMemoryUsage(options))} of memory a thread`)
    reporter.detail(`Decompressing will need ${formatMemory(decoderMemoryUsage(options))}`)
  }
  return async ({ input, threads, onProgress }: FileTask): Promise<CodingStream> => {
    // One block keeps only one thread busy. The bytes are the same with workers and without.
    const hasBlocks = (input.size ?? Infinity) > (options.blockSize ?? Infinity)
    // Unless asked for, the sizes in a lone block's header are not worth holding its output back.
    const needsNoSizes = input.isFile && !hasBlocks && !settings.threads && !settings.blockSize
    return createXzCompressor({
      ...options,
      blockSize: needsNoSizes ? undefined : options.blockSize,
      memlimit,
      flushTimeout,
      onProgress,
      threads: hasBlocks ? threads : 1,
    })
  }
}

function encoderOptions(settings: Settings): XzEncoderOptions {
  const { preset, extreme, check, chain, choosesFilters, threads, flushTimeout } = settings
  const format = settings.format === 'auto' ? 'xz' : settings.format
  if (format === 'lzip') throw new Error('The .lz format can be read, but not written')
  const options: XzEncoderOptions = {
    format,
    preset,
    extreme,
    filters: choosesFilters ? 'auto' : chain?.filters,
  }
  if (format !== 'xz') return options
  // Every flush would end a block with sizes, and lose the dictionary.
  const inBlocks = (threads?.inBlocks ?? true) && !flushTimeout
  const threadBlockSize = inBlocks ? Math.max(DICTIONARIES_PER_BLOCK * dictSizeOf(options), MIB) : undefined
  return { ...options, check, blockSize: settings.blockSize ?? threadBlockSize }
}

/** Gives up the blocks for threads, then shrinks the dictionary. The library lowers the count of threads. */
function fitToLimit(wanted: XzEncoderOptions, settings: Settings, reporter: Reporter): XzEncoderOptions {
  const { compressLimit: limit, mayAdjust, threads, blockSize } = settings
  let options = wanted
  const fits = (): boolean => encoderMemoryUsage(options) <= limit
  if (!fits() && (mayAdjust || !threads)) options = { ...options, blockSize }
  while (!fits()) {
    const smaller = mayAdjust && options.format !== 'raw' && withSmallerDictionary(options)
    if (!smaller) throw new Error(memoryShortage(encoderMemoryUsage(options), limit))
    options = smaller
  }
  const [from, to] = [dictSizeOf(wanted), dictSizeOf(options)]
  if (to < from)
    reporter.notice(`The memory limit cuts the dictionary from ${formatMemory(from)} to ${formatMemory(to)}`)
  return options
}

function withSmallerDictionary(options: XzEncoderOptions): XzEncoderOptions | undefined {
  const dictSize = (Math.ceil(dictSizeOf(options) / MIB) - 1) * MIB
  if (dictSize < MIB) return undefined
  // Chosen filters take their dictionary from the preset.
  if (options.filters === 'auto') return { ...options, preset: (options.preset ?? DEFAULT_PRESET) - 1 }
  const chain = chainOf(options)
  return { ...options, filters: [...chain.slice(0, -1), { ...(chain.at(-1) as LzmaFilter), dictSize }] }
}

function chainOf({ filters, format, preset = DEFAULT_PRESET, extreme }: XzEncoderOptions): Filter[] {
  return Array.isArray(filters) ? filters : [{ id: format === 'lzma' ? 'lzma1' : 'lzma2', preset, extreme }]
}

function dictSizeOf(options: XzEncoderOptions): number {
  const { preset, dictSize } = chainOf(options).at(-1) as LzmaFilter
  const properties = encodeFilterProperties({ id: 'lzma2', preset })
  return dictSize ?? (decodeFilterProperties('lzma2', properties) as LzmaFilter).dictSize!
}
