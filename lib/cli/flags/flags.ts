// The flags are a table: each has its names, and a function that parses its value and changes the `Settings`. They are
// applied in order, so a later flag overrides an earlier one, as in xz. read-settings.ts finds them among the words.
import { totalmem } from 'node:os'
import { resolveEncoderOptions } from '../../core/encoder-options.js'
import { parseFilters } from '../../core/filter-helpers.js'
import { CHECK_NAMES } from '../../checks/check.js'
import { type FilterInfo, listFilters } from '../../filters/options/filter-options.js'
import { readInteger } from '../../filters/options/filter-string.js'
import type { Filter, FilterId } from '../../filters/filter.js'
import { MAX_TIMEOUT } from '../../pump/host.js'
import { MAX_THREADS } from '../../streams/options.js'
import { coreCount } from '../../threads/machine.js'
import type { ListedBlock, Settings } from './settings.js'

/** One flag of the command. */
export interface Flag {
  /** Without dashes. A name of one character is a short one. */
  names: string[]
  value?: 'required' | 'optional'
  apply(settings: Settings, value?: string): void
}

/** xz admits more threads than the library does. */
const MAX_THREADS_ASKED = 16384

function sets(names: string, changes: Partial<Settings>): Flag {
  return {
    names: names.split(' '),
    apply: (settings) => void Object.assign(settings, changes),
  }
}

function reads(names: string, read: (value: string) => Partial<Settings>): Flag {
  return {
    names: names.split(' '),
    value: 'required',
    apply: (settings, text) => void Object.assign(settings, read(text!)),
  }
}

function changesVerbosity(names: string, step: number): Flag {
  return {
    names: names.split(' '),
    apply(settings): void {
      settings.verbosity = Math.max(-2, Math.min(2, settings.verbosity + step))
    },
  }
}

function nameListFlag(name: string, separator: string): Flag {
  return {
    names: [name],
    value: 'optional',
    apply(settings, path): void {
      if (settings.nameList)
        throw new Error('Only one list of names can be given; join the lists, or run twice')
      if (path === '') throw new Error('The name of the list is empty')
      settings.nameList = { path, separator }
    },
  }
}

function numberedChainFlag(number: number): Flag {
  return {
    names: [`filters${number}`],
    value: 'required',
    apply(settings, text): void {
      const filters = parseFilters(text!)
      // This throws for a chain that an .xz block cannot have.
      resolveEncoderOptions({ filters })
      settings.numberedChains.set(number, filters)
    },
  }
}

/** Every flag that the command knows. */
export function allFlags(): Flag[] {
  const digits = [...'0123456789']
  return [
    sets('z compress', { mode: 'compress' }),
    sets('d decompress uncompress', { mode: 'decompress' }),
    sets('t test', { mode: 'test' }),
    sets('l list', { mode: 'list' }),
    sets('repair', { mode: 'repair' }),

    sets('k keep', { keep: true }),
    sets('f force', { force: true }),
    sets('c stdout to-stdout', { toStdout: true }),
    sets('no-sparse', { sparse: false }),
    sets('no-sync', { sync: false }),
    reads('S suffix', readSuffix),
    nameListFlag('files', '\n'),
    nameListFlag('files0', '\0'),

    reads('F format', readFormat),
    reads('C check', (text) => ({ check: parseChoice(text, CHECK_NAMES) })),
    sets('ignore-check', { ignoreCheck: true }),
    sets('single-stream', { singleStream: true, keep: true }),
    ...digits.map((digit) => sets(digit, { preset: Number(digit), chain: undefined })),
    sets('fast', { preset: 0, chain: undefined }),
    sets('best', { preset: 9, chain: undefined }),
    sets('e extreme', { extreme: true, chain: undefined }),
    reads('filters', readChain),
    ...digits.slice(1).map(Number).map(numberedChainFlag),
    ...listFilters().map(filterFlag),
    reads('block-size', readBlockSize),
    reads('block-list', (text) => ({ blockList: parseBlockList(text) })),
    reads('flush-timeout', readFlushTimeout),

    reads('T threads', readThreads),
    reads('M memlimit memory', readAllLimits),
    reads('memlimit-compress', (text) => ({ compressLimit: parseMemoryLimit(text) })),
    reads('memlimit-decompress', (text) => ({ decompressLimit: parseMemoryLimit(text) })),
    reads('memlimit-mt-decompress', (text) => ({ threadedDecompressLimit: parseMemoryLimit(text) })),
    sets('no-adjust', { mayAdjust: false }),

    changesVerbosity('v verbose', 1),
    changesVerbosity('q quiet', -1),
    sets('Q no-warn', { warningsCount: false }),
    sets('robot', { robot: true }),
    sets('h help', { topic: 'help' }),
    sets('H long-help', { topic: 'long-help' }),
    sets('filters-help', { topic: 'filters-help' }),
    sets('V version', { topic: 'version' }),
    sets('info-memory', { topic: 'info-memory' }),
  ]
}

function readSuffix(suffix: string): Partial<Settings> {
  const separators = process.platform === 'win32' ? /[/\\:]/ : /\//
  if (suffix === '' || separators.test(suffix))
    throw new Error(`'${suffix}' cannot be the end of a file name`)
  // Node has put this character in the place of bytes that are not UTF-8.
  if (suffix.includes('\ufffd')) throw new Error('The suffix must be UTF-8')
  return { suffix }
}

function readFormat(text: string): Partial<Settings> {
  return { format: text === 'alone' ? 'lzma' : parseChoice(text, ['auto', 'xz', 'lzma', 'lzip', 'raw']) }
}

function readBlockSize(text: string): Partial<Settings> {
  return { blockSize: Math.min(parseInteger(text), Number.MAX_SAFE_INTEGER) || undefined }
}

function readFlushTimeout(text: string): Partial<Settings> {
  return { flushTimeout: Math.min(parseInteger(text), MAX_TIMEOUT) || undefined }
}

function readThreads(text: string): Partial<Settings> {
  const asked = parseInteger(text.replace(/^\+/, ''), MAX_THREADS_ASKED)
  const count = Math.min(asked || coreCount(), MAX_THREADS)
  return { threads: { count, inBlocks: asked !== 1 || text.startsWith('+') } }
}

function readAllLimits(text: string): Partial<Settings> {
  const limit = parseMemoryLimit(text)
  return { compressLimit: limit, decompressLimit: limit, threadedDecompressLimit: limit }
}

function readChain(text: string): Partial<Settings> {
  return text === 'auto' ? { chain: undefined, choosesFilters: true } : useChain(parseFilters(text), false)
}

/** As in xz, a chain cancels any preset before it. */
function useChain(filters: Filter[], isFromFlags: boolean): Partial<Settings> {
  return { chain: { filters, isFromFlags }, preset: undefined, extreme: false, choosesFilters: false }
}

function filterFlag(info: FilterInfo): Flag {
  return {
    names: [info.id],
    value: 'optional',
    apply(settings, options = ''): void {
      const earlier = settings.chain?.isFromFlags ? settings.chain.filters : []
      Object.assign(settings, useChain([...earlier, readFilter(info.id, expandMax(info, options))], true))
    },
  }
}

function readFilter(id: FilterId, options: string): Filter {
  if (/\s|--/.test(options)) throw new Error(`'${options}' is not a list of the form name=value,name=value`)
  // Only a whole chain can be parsed, and that ends in LZMA.
  return parseFilters(`${id}:${options} ${id.startsWith('lzma') ? '' : 'lzma2'}`)[0]
}

/** The filter flags take the word `max` for a number, which a chain in a string does not. */
function expandMax({ options }: FilterInfo, text: string): string {
  return text.replace(/(\w+)=max\b/g, (pair, key) => {
    const option = options.find((known) => known.key === key)
    return option?.type === 'integer' ? `${key}=${option.max}` : pair
  })
}

/** xz reads numbers of 64 bits. As a double, the largest of those is this. */
export const MAX_INTEGER = 2 ** 64

/** A whole number up to `max`, with an optional binary unit, or the word `max`. */
function parseInteger(text: string, max: number = MAX_INTEGER): number {
  if (text === 'max') return max
  const value = readInteger(text.trimStart())
  if (typeof value === 'string')
    throw new Error(`'${text}' is not a whole number, alone or with KiB, MiB or GiB after it`)
  if (value > max) throw new Error(`${text} is more than ${max}`)
  return value
}

/** Bytes, or a percentage of the machine's memory. 0 unsets the limit. */
function parseMemoryLimit(text: string): number {
  if (!text.endsWith('%')) return parseInteger(text) || Infinity
  const percent = parseInteger(text.slice(0, -1), 100)
  if (percent === 0) throw new Error('A percentage must be from 1 to 100')
  return Math.floor((totalmem() * percent) / 100)
}

function parseChoice<const T extends string>(text: string, choices: readonly T[]): T {
  if (choices.includes(text as T)) return text as T
  throw new Error(`'${text}' is not one of ${choices.join(', ')}`)
}

/** Items such as `1:2MiB`, between commas. An empty item repeats the one before, and a last size of 0 is the rest. */
function parseBlockList(text: string): ListedBlock[] {
  const blocks: ListedBlock[] = []
  let takesRest = false
  for (const item of text.split(',')) {
    if (takesRest) throw new Error('Only the last size can be 0')
    if (item === '' && blocks.length > 0) {
      blocks.push(blocks.at(-1)!)
      continue
    }
    const [, chain = '0', sizeText] = /^(?:(\d):)?(.*)$/s.exec(item)!
    const size = parseInteger(sizeText)
    takesRest = size === 0
    blocks.push({ size: size || Infinity, chainNumber: Number(chain) })
  }
  return blocks
}
