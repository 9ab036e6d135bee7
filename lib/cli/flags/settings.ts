import type { CheckName } from '../../checks/check.js'
import type { Filter } from '../../filters/filter.js'
import { coreCount } from '../../threads/machine.js'

export type Mode = 'compress' | 'decompress' | 'test' | 'list' | 'repair'
export type Format = 'auto' | 'xz' | 'lzma' | 'lzip' | 'raw'
/** What to print instead of working on files. */
export type Topic = 'help' | 'long-help' | 'filters-help' | 'version' | 'info-memory'

/** One item of `--block-list`. */
export interface ListedBlock {
  /** `Infinity` takes the rest of the input. */
  size: number
  /** The N of `--filtersN`, or 0 for the usual chain. */
  chainNumber: number
}

/** What the flags ask for. The initial values are the defaults. */
export class Settings {
  mode: Mode = 'compress'
  topic?: Topic
  operands: string[] = []
  /** Where more names come from; without a path, standard input. */
  nameList?: { path?: string; separator: string }

  keep: boolean = false
  force: boolean = false
  toStdout: boolean = false
  sparse: boolean = true
  sync: boolean = true
  suffix?: string

  format: Format = 'auto'
  check?: CheckName
  ignoreCheck: boolean = false
  singleStream: boolean = false
  preset?: number
  extreme: boolean = false
  /** Replaces the preset. A flag such as `--x86` adds to a chain `isFromFlags`, and else starts a new one. */
  chain?: { filters: Filter[]; isFromFlags: boolean }
  choosesFilters: boolean = false
  blockSize?: number
  blockList?: ListedBlock[]
  /** The chains of `--filters1` to `--filters9`, by their number. */
  numberedChains: Map<number, Filter[]> = new Map()
  flushTimeout?: number

  /** Absent unless `-T` was given. Only `-T1` turns `inBlocks` off; `-T+1` keeps the blocks with one thread. */
  threads?: { count: number; inBlocks: boolean }
  compressLimit: number = Infinity
  decompressLimit: number = Infinity
  threadedDecompressLimit: number = Infinity
  mayAdjust: boolean = true

  /** From -2 (`-qq`) to 2 (`-vv`). */
  verbosity: number = 0
  warningsCount: boolean = true
  robot: boolean = false
}

export function threadCount({ threads }: Settings): number {
  return threads?.count ?? coreCount()
}
