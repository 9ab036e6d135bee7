import type { CheckName, Filter } from '../../core.js'

export type Mode = 'compress' | 'decompress' | 'test' | 'list'
export type Format = 'auto' | 'xz' | 'lzma' | 'lzip' | 'raw'
/** What to print instead of working on files. */
export type Topic = 'help' | 'long-help' | 'filters-help' | 'version' | 'info-memory'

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
  /** What stands in for the preset's chain. Filter flags add only to a chain that was made by such flags. */
  chain?: { filters: Filter[]; isFromFlags: boolean }
  choosesFilters: boolean = false
  blockSize?: number
  flushTimeout?: number

  /** Absent unless `-T` was given. `inBlocks` asks for the blocks that threads make, even with one thread. */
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
