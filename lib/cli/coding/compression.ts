import { resolveEncoderOptions, type XzEncoderOptions } from '../../core/encoder-options.js'
import { formatFilters } from '../../core/filter-helpers.js'
import { decoderMemoryUsage, encoderMemoryUsage } from '../../core/bounds.js'
import { DEFAULT_PRESET } from '../../filters/options/chain-options.js'
import type { EncoderChain, Filter, LzmaFilter } from '../../filters/filter.js'
import { segmentLength } from '../../filters/lzma2/segments.js'
import { writeTo } from '../../fs/code-file.js'
import { createXzCompressor } from '../../streams/node/compressor.js'
import type { XzCompressor } from '../../streams/node/types.js'
import { withThreadBlocks } from '../../threads/encoder-sizing.js'
import { type ListedBlock, type Settings, threadCount } from '../flags/settings.js'
import { formatMemory, MIB } from '../messages/display.js'
import { memoryShortage, type Reporter } from '../messages/reporter.js'
import type { StartCoding } from './process-file.js'

/** Without `--block-list`, the usual chain takes all the input. */
const WHOLE_INPUT: ListedBlock[] = [{ size: Infinity, chainNumber: 0 }]

export function prepareCompression(settings: Settings, reporter: Reporter): StartCoding {
  const { flushTimeout, compressLimit: memlimit } = settings
  const common = commonOptions(settings)
  const blocks = (common.format === 'xz' && settings.blockList) || WHOLE_INPUT
  const wanted = new Map(
    blocks.map(({ chainNumber }) => [chainNumber, withChain(common, chainNumber, settings)]),
  )
  const blockSize =
    common.format === 'xz' ? chooseBlockSize([...wanted.values()], blocks, settings) : undefined

  const chains = new Map<number, XzEncoderOptions>()
  for (const [number, options] of wanted) {
    const fitted = fitToLimit({ ...options, blockSize }, settings, reporter)
    if (settings.verbosity > 1) describe(fitted, reporter)
    chains.set(number, fitted)
  }
  const first = chains.get(blocks[0].chainNumber)!
  if (flushTimeout && chainOf(first).at(-1)!.id === 'lzma1') {
    throw new Error('--flush-timeout needs LZMA2, as LZMA1 data cannot be flushed')
  }

  return async ({ reader, onProgress }) => {
    const size = reader.size ?? Infinity
    const isOneBlock = size <= Math.min(blockSize ?? Infinity, blocks[0].size)
    // A header with sizes makes its block wait until it is whole. For a lone block, do that only if asked to.
    const needsNoSizes = reader.isFile && isOneBlock && !settings.threads && !settings.blockSize
    const streamBlockSize = blockSize && needsNoSizes ? Infinity : blockSize
    // Workers need more than one block, or more than one segment of a block. The bytes are the same without them.
    // With them each timed flush would end a block, and so lose the dictionary.
    const hasWorkToShare =
      streamBlockSize !== undefined &&
      (!flushTimeout || settings.threads !== undefined) &&
      (!isOneBlock || size > segmentLength(lzmaOf(first), 0, streamBlockSize))
    const stream = createXzCompressor({
      ...first,
      // A later change to 'auto' goes by the stream's preset. All other chains name their own.
      preset: chains.get(0)?.preset,
      blockSize: streamBlockSize,
      memlimit,
      flushTimeout,
      onProgress,
      threads: hasWorkToShare ? threadCount(settings) : 1,
    })
    if (blocks === WHOLE_INPUT) return { stream }
    const writer = new BlockListWriter(stream, blocks, (number) => filtersOf(chains.get(number)!))
    return { stream, feed: (chunk) => writer.write(chunk) }
  }
}

function commonOptions({ format, preset, extreme, check }: Settings): XzEncoderOptions {
  if (format === 'lzip') throw new Error('The .lz format can be read, but not written')
  return format === 'auto' || format === 'xz'
    ? { format: 'xz', preset, extreme, check }
    : { format, preset, extreme }
}

function withChain(options: XzEncoderOptions, number: number, settings: Settings): XzEncoderOptions {
  if (number === 0) return { ...options, filters: settings.choosesFilters ? 'auto' : settings.chain?.filters }
  const filters = settings.numberedChains.get(number)
  if (!filters) throw new Error(`--block-list uses chain ${number}, but there is no --filters${number}`)
  // A preset such as -9 is for the usual chain alone, so name the default where this chain has none.
  const lzma = { preset: DEFAULT_PRESET, extreme: false, ...(filters.at(-1) as LzmaFilter) }
  return { ...options, filters: [...filters.slice(0, -1), lzma] }
}

/** The size that was asked for, or else the one that threads need, unless the memory limit has no room for it. */
function chooseBlockSize(
  chains: XzEncoderOptions[],
  blocks: ListedBlock[],
  settings: Settings,
): number | undefined {
  const { threads, flushTimeout, compressLimit, mayAdjust } = settings
  if (settings.blockSize || threads?.inBlocks === false || flushTimeout) return settings.blockSize
  const blockSize = Math.min(
    Math.max(...chains.map((options) => withThreadBlocks(resolveEncoderOptions(options)).blockSize!)),
    blocks.reduce((largest, { size }) => Math.max(largest, size), 0),
  )
  const fits = chains.every((options) => encoderMemoryUsage({ ...options, blockSize }) <= compressLimit)
  return fits || (threads && !mayAdjust) ? blockSize : undefined
}

/** Shrinks the dictionary until one thread fits the limit. The library lowers the count of threads. */
function fitToLimit(wanted: XzEncoderOptions, settings: Settings, reporter: Reporter): XzEncoderOptions {
  const { compressLimit: limit, mayAdjust } = settings
  let options = wanted
  while (encoderMemoryUsage(options) > limit) {
    const smaller = mayAdjust && options.format !== 'raw' && withSmallerDictionary(options)
    if (!smaller) throw new Error(memoryShortage(encoderMemoryUsage(options), limit))
    options = smaller
  }
  const [from, to] = [lzmaOf(wanted).dictSize, lzmaOf(options).dictSize]
  if (to < from)
    reporter.notice(`The memory limit cuts the dictionary from ${formatMemory(from)} to ${formatMemory(to)}`)
  return options
}

function withSmallerDictionary(options: XzEncoderOptions): XzEncoderOptions | undefined {
  const dictSize = (Math.ceil(lzmaOf(options).dictSize / MIB) - 1) * MIB
  if (dictSize < MIB) return undefined
  // With 'auto', the dictionary can be set only through the preset.
  if (options.filters === 'auto') return { ...options, preset: (options.preset ?? DEFAULT_PRESET) - 1 }
  const chain = chainOf(options)
  return { ...options, filters: [...chain.slice(0, -1), { ...(chain.at(-1) as LzmaFilter), dictSize }] }
}

function describe(options: XzEncoderOptions, reporter: Reporter): void {
  const filters = filtersOf(options)
  reporter.detail(`Filters: ${filters === 'auto' ? filters : formatFilters(filters)}`)
  reporter.detail(`Compressing needs ${formatMemory(encoderMemoryUsage(options))} of memory for each thread`)
  reporter.detail(`Decompressing will need ${formatMemory(decoderMemoryUsage(options))}`)
}

function filtersOf(options: XzEncoderOptions): Filter[] | 'auto' {
  return options.filters === 'auto' ? 'auto' : chainOf(options)
}

function chainOf({ filters, format, preset = DEFAULT_PRESET, extreme }: XzEncoderOptions): Filter[] {
  return Array.isArray(filters) ? filters : [{ id: format === 'lzma' ? 'lzma1' : 'lzma2', preset, extreme }]
}

function lzmaOf(options: XzEncoderOptions): EncoderChain['lzma'] {
  return resolveEncoderOptions(options).chain.lzma
}

/** Feeds a compressor, and starts a new block with its own filters wherever `--block-list` says. */
class BlockListWriter {
  private index: number = 0
  /** How much more input the current item takes. */
  private room: number

  /** `stream` must start with the filters of the first item. */
  constructor(
    private readonly stream: XzCompressor,
    private readonly blocks: ListedBlock[],
    private readonly filtersOf: (chainNumber: number) => Filter[] | 'auto',
  ) {
    this.room = blocks[0].size
  }

  async write(chunk: Uint8Array): Promise<void> {
    for (let start = 0; start < chunk.length && !this.stream.destroyed;) {
      if (this.room === 0) await this.startNextBlock()
      const part = chunk.subarray(start, start + this.room)
      start += part.length
      this.room -= part.length
      await writeTo(this.stream, part)
    }
  }

  private async startNextBlock(): Promise<void> {
    // The last item repeats.
    this.index = Math.min(this.index + 1, this.blocks.length - 1)
    const { size, chainNumber } = this.blocks[this.index]
    this.room = size
    await this.stream.startBlock(this.filtersOf(chainNumber))
  }
}
