import { availableParallelism } from 'node:os'
import { type Filter, type FilterId, type FilterInfo, listFilters, parseFilters } from '../../core.js'
import { parseChoice, parseInteger, parseMemoryLimit } from './values.js'
import type { Settings } from './settings.js'

/** One flag. `apply` gets the empty string where there is no value. */
export interface Flag {
  /** Without dashes. A name of one character is a short one. */
  names: string[]
  value?: 'required' | 'optional'
  apply(settings: Settings, value: string): void
}

/** xz admits more threads than the library does. */
const MAX_THREADS_ASKED = 16384
const MAX_THREADS = 1024
const MAX_TIMEOUT = 2 ** 31 - 1

function sets(names: string, changes: Partial<Settings>): Flag {
  return {
    names: names.split(' '),
    apply: (settings: Settings): void => void Object.assign(settings, changes),
  }
}

function reads(
  names: string,
  read: (value: string) => Partial<Settings>,
  value: Flag['value'] = 'required',
): Flag {
  const apply = (settings: Settings, text: string): void => void Object.assign(settings, read(text))
  return { names: names.split(' '), value, apply }
}

function changesVerbosity(names: string, step: number): Flag {
  return {
    names: names.split(' '),
    apply(settings: Settings): void {
      settings.verbosity = Math.max(-2, Math.min(2, settings.verbosity + step))
    },
  }
}

function nameListFlag(name: string, separator: string): Flag {
  return {
    names: [name],
    value: 'optional',
    apply(settings: Settings, path: string): void {
      if (settings.nameList)
        throw new Error('Only one list of names can be given; join the lists, or run twice')
      settings.nameList = { path: path || undefined, separator }
    },
  }
}

function lacks(name: string, alternative: string): Flag {
  const refuse = (): never => {
    throw new Error(`This flag of xz is not supported; ${alternative}`)
  }
  return reads(name, refuse, 'optional')
}

/** Every flag that the command knows. */
export function allFlags(): Flag[] {
  type Changes = Partial<Settings>
  const digits = [...'0123456789']
  return [
    sets('z compress', { mode: 'compress' }),
    sets('d decompress uncompress', { mode: 'decompress' }),
    sets('t test', { mode: 'test' }),
    sets('l list', { mode: 'list' }),

    sets('k keep', { keep: true }),
    sets('f force', { force: true }),
    sets('c stdout to-stdout', { toStdout: true }),
    sets('no-sparse', { sparse: false }),
    sets('no-sync', { sync: false }),
    reads('S suffix', readSuffix),
    nameListFlag('files', '\n'),
    nameListFlag('files0', '\0'),

    reads('F format', readFormat),
    reads('C check', (text): Changes => ({ check: parseChoice(text, ['none', 'crc32', 'crc64', 'sha256']) })),
    sets('ignore-check', { ignoreCheck: true }),
    sets('single-stream', { singleStream: true, keep: true }),
    ...digits.map((digit: string): Flag => sets(digit, { preset: Number(digit), chain: undefined })),
    sets('fast', { preset: 0, chain: undefined }),
    sets('best', { preset: 9, chain: undefined }),
    sets('e extreme', { extreme: true, chain: undefined }),
    reads('filters', readChain),
    ...listFilters().map(filterFlag),
    reads('block-size', readBlockSize),
    reads('flush-timeout', readFlushTimeout),

    reads('T threads', readThreads),
    reads('M memlimit memory', readAllLimits),
    reads('memlimit-compress', (text): Changes => ({ compressLimit: parseMemoryLimit(text) })),
    reads('memlimit-decompress', (text): Changes => ({ decompressLimit: parseMemoryLimit(text) })),
    reads('memlimit-mt-decompress', (text): Changes => ({ threadedDecompressLimit: parseMemoryLimit(text) })),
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

    lacks('block-list', 'use --block-size'),
    ...digits.slice(1).map((digit: string): Flag => lacks(`filters${digit}`, 'use --filters')),
  ]
}

function readSuffix(suffix: string): Partial<Settings> {
  const separators = process.platform === 'win32' ? /[/\\:]/ : /\//
  if (suffix === '' || separators.test(suffix))
    throw new Error(`'${suffix}' cannot be the end of a file name`)
  return { suffix }
}

function readFormat(text: string): Partial<Settings> {
  return { format: text === 'alone' ? 'lzma' : parseChoice(text, ['auto', 'xz', 'lzma', 'lzip', 'raw']) }
}

function readBlockSize(text: string): Partial<Settings> {
  return { blockSize: Math.min(parseInteger(text, Infinity), Number.MAX_SAFE_INTEGER) || undefined }
}

function readFlushTimeout(text: string): Partial<Settings> {
  return { flushTimeout: Math.min(parseInteger(text, Infinity), MAX_TIMEOUT) || undefined }
}

function readThreads(text: string): Partial<Settings> {
  const asked = parseInteger(text.replace(/^\+/, ''), MAX_THREADS_ASKED)
  const count = Math.min(asked || availableParallelism(), MAX_THREADS)
  return { threads: { count, inBlocks: asked !== 1 || text.startsWith('+') } }
}

function readAllLimits(text: string): Partial<Settings> {
  const limit = parseMemoryLimit(text)
  return { compressLimit: limit, decompressLimit: limit, threadedDecompressLimit: limit }
}

function readChain(text: string): Partial<Settings> {
  return text === 'auto' ? { chain: undefined, choosesFilters: true } : useChain(parseFilters(text), false)
}

/** As in xz, a chain forgets the preset before it, and a preset the chain. */
function useChain(filters: Filter[], isFromFlags: boolean): Partial<Settings> {
  return { chain: { filters, isFromFlags }, preset: undefined, extreme: false, choosesFilters: false }
}

function filterFlag(info: FilterInfo): Flag {
  return {
    names: [info.id],
    value: 'optional',
    apply(settings: Settings, options: string): void {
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

function expandMax({ options }: FilterInfo, text: string): string {
  return text.replace(/(\w+)=max\b/g, (pair: string, key: string): string => {
    const option = options.find((known): boolean => known.key === key)
    return option?.type === 'integer' ? `${key}=${option.max}` : pair
  })
}
