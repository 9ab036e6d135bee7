import { createRequire } from 'node:module'
import { totalmem } from 'node:os'
import { formatExactSize } from '../../core/filter-helpers.js'
import { type FilterOptionInfo, listFilters, optionsOf } from '../../filters/options/filter-options.js'
import type { FilterId } from '../../filters/filter.js'
import { coreCount, defaultThreadMemory } from '../../threads/machine.js'
import { writeStdout } from '../process.js'
import { formatLimit, formatMemory } from '../messages/display.js'
import type { Settings, Topic } from './settings.js'
import { MAX_INTEGER } from './flags.js'

/** XZ Utils 5.8.0, which the command stands in for, as `xz --robot` writes a version. */
const XZ_VERSION = 5_008_000_2
/** The filters of .xz, in the order of `xz --filters-help`. */
const XZ_FILTERS: FilterId[] = [
  'lzma2',
  'x86',
  'arm',
  'armthumb',
  'arm64',
  'riscv',
  'powerpc',
  'ia64',
  'sparc',
  'delta',
]

const COMMON_FLAGS = `Usage: xz-streams [flags] [files]

Replaces each file by its compressed form, or with -d the other way round.
Without files, or for the file -, it goes from standard input to standard output.

  -z, --compress        compress (the default)
  -d, --decompress      decompress .xz, .lzma or .lz
  -t, --test            decompress only to see that nothing is damaged
  -l, --list            show the sizes in .xz files; more with -v and -vv
      --repair          make an .xz file that was cut short valid again, in place

  -k, --keep            leave the source in place
  -f, --force           replace targets, accept links; with -dc, copy other data
  -c, --stdout          send the result to standard output, and keep the source

  -0 ... -9             from fastest to smallest; the default is -6
  -e, --extreme         spend more time for a slightly smaller result
  -T, --threads=N       use up to N threads; the default, 0, is one for each core

  -v, --verbose         show progress and sizes
  -q, --quiet           hide warnings; given twice, errors too
  -h, --help            show the common flags
  -H, --long-help       show all flags
  -V, --version         show the version
`

const OTHER_FLAGS = `
Files
  -S, --suffix=.SUF     name compressed files with .SUF
      --files[=LIST]    take names from LIST or standard input, one on each line
      --files0[=LIST]   the same, each name ended by a zero byte
      --no-sparse       write runs of zeros out instead of leaving holes
      --no-sync         remove the source without waiting for the disk

Formats
  -F, --format=NAME     auto (the default), xz, lzma, lzip (reading only) or raw
  -C, --check=NAME      none, crc32, crc64 (the default) or sha256
      --ignore-check    decompress without verifying the check
      --single-stream   stop after the first stream, and keep the source
      --block-size=SIZE start a block after every SIZE bytes of input
      --block-list=SIZES  start blocks after these sizes, such as 1MiB,2:4MiB,0;
                        N: picks --filtersN, the last size repeats, 0 is the rest
      --flush-timeout=MS  let no input wait longer than MS milliseconds
      --fast, --best    the same as -0 and -9

Filters
      --filters=CHAIN   use CHAIN instead of a preset
      --filters=auto    choose filters from the data; goes with any preset
      --filters1=CHAIN ... --filters9=CHAIN
                        more chains, for --block-list
      --filters-help    show how to write a chain, and every filter's options
      --lzma2[=OPTIONS], --lzma1, --delta, --x86, --arm, --armthumb, --arm64,
      --powerpc, --ia64, --sparc, --riscv
                        add one filter to the chain; LZMA comes last

Memory
  -M, --memlimit=LIMIT  set the next three: a size, a share such as 50%, or 0 for none
      --memlimit-compress=LIMIT        use fewer threads, then a smaller dictionary
      --memlimit-decompress=LIMIT      use fewer threads, then refuse the file
      --memlimit-mt-decompress=LIMIT   use fewer threads, but never refuse
      --no-adjust       fail rather than change the output to meet a limit
      --info-memory     show the machine's memory and the limits

Scripts
  -Q, --no-warn         exit with 0 after warnings
      --robot           print -l, -V, --filters-help and --info-memory for programs

A size may end in KiB, MiB or GiB, or just k, M or G. Flags in XZ_DEFAULTS and then
XZ_OPT apply first. The exit status is 1 after an error, else 2 after a warning, else 0.
`

const CHAIN_SYNTAX = `A chain is one to four filters with spaces or -- between them. The last, and only
the last, is lzma2, or lzma1 for -F lzma. Options follow a colon, with commas between:

  --filters='x86 lzma2:preset=9e,dict=16MiB'
  --filters=delta:dist=4--lzma2

A preset alone, such as 6 or 9e, is a chain too. The word auto chooses from the data.

`

export function printTopic(topic: Topic, settings: Settings): void {
  const texts: Record<Topic, () => string> = {
    help: () => COMMON_FLAGS,
    'long-help': () => COMMON_FLAGS + OTHER_FLAGS,
    'filters-help': settings.robot ? filtersForRobots : filtersHelp,
    version: () => version(settings),
    'info-memory': () => memoryInfo(settings),
  }
  writeStdout(texts[topic]())
}

function filtersHelp(): string {
  let text = CHAIN_SYNTAX
  for (const { id, options } of listFilters()) {
    text += `${id.padEnd(10)}${options.flatMap(describeOption).join(`\n${' '.repeat(10)}`)}\n`
  }
  return text
}

function describeOption(option: FilterOptionInfo): string[] {
  if (option.type === 'choice') return [`${option.key}=${option.values.join('|')}`]
  if (option.type !== 'integer') return []
  const { key, min, max, multipleOf = 1 } = option
  const remark =
    key === 'preset' ? ', with e after it for extreme' : multipleOf > 1 ? `, a multiple of ${multipleOf}` : ''
  return [`${key}=${min}..${max}${remark}`]
}

function filtersForRobots(): string {
  const values = (option: FilterOptionInfo): string => {
    if (option.type !== 'integer') return option.type === 'choice' ? option.values.join('|') : ''
    const { key, min, max } = option
    if (key === 'dict') return `${formatExactSize(min)}-${formatExactSize(max)}`
    return `${min}-${max}${key === 'preset' ? '[e]' : ''}`
  }
  const line = (id: FilterId): string => {
    const options = optionsOf(id, 'encode').filter(({ key }) => key)
    return `${id}:${options.map((option) => `${option.key}=<${values(option)}>`).join(',')}\n`
  }
  return XZ_FILTERS.map(line).join('')
}

function version({ robot }: Settings): string {
  const { version } = createRequire(import.meta.url)('xz-streams/package.json') as { version: string }
  if (!robot) return `xz-streams ${version}\n`
  return `XZ_VERSION=${XZ_VERSION}\nLIBLZMA_VERSION=${XZ_VERSION}\nXZ_STREAMS_VERSION=${version}\n`
}

function memoryInfo({ robot, compressLimit, decompressLimit, threadedDecompressLimit }: Settings): string {
  const total = totalmem()
  const forThreads = defaultThreadMemory()
  const asked = Math.min(threadedDecompressLimit, decompressLimit)
  const threaded = asked === Infinity ? forThreads : asked
  if (robot) {
    const columns = [total, compressLimit, decompressLimit, threaded, forThreads, coreCount()]
    const exactly = (value: number): string =>
      value === MAX_INTEGER ? String(2n ** 64n - 1n) : String(BigInt(value))
    return `${columns.map((value) => (value === Infinity ? 0 : exactly(value))).join('\t')}\n`
  }
  const limit = (bytes: number): string => (bytes >= MAX_INTEGER ? 'none' : formatLimit(bytes))
  return `Memory:                           ${formatMemory(total)}
Cores:                            ${coreCount()}
Limit for compressing:            ${limit(compressLimit)}
Limit for decompressing:          ${limit(decompressLimit)}
Limit for threads, decompressing: ${limit(threaded)}
Limit for threads, by default:    ${limit(forThreads)}
`
}
