import { availableParallelism } from 'node:os'
import type { Transform } from 'node:stream'
import type { XzProgress } from '../index.js'
import { planCompression } from './compression.js'
import { planDecompression } from './decompression.js'
import type { Input } from './input.js'
import type { Reporter } from './reporter.js'
import type { Settings } from './settings.js'

/** The stream that codes one file. */
export type Coder = Transform & { readonly trailingBytes?: number }

/** What a plan knows of the file that it makes a coder for. */
export interface Job {
  input: Input
  /** How many threads it may use. */
  threads: number
  /** Whether data of no known format is to be copied. */
  mayCopy: boolean
  onProgress(progress: XzProgress): void
  warn(message: string): void
}

/** Makes the coder for one file. */
export type CodingPlan = (job: Job) => Promise<Coder>

/** Checks that the flags fit together, before any file is touched. */
export function planCoding(settings: Settings, reporter: Reporter): CodingPlan {
  const { mode, format, suffix, toStdout, operands, nameList, robot } = settings
  if (robot) throw new Error('--robot goes only with --list, --version and --info-memory')
  const makesFiles =
    mode !== 'test' && !toStdout && (nameList || operands.some((name): boolean => name !== '-'))
  if (format === 'raw' && !suffix && makesFiles)
    throw new Error('Raw files have no suffix; give one with -S, or use -c')
  return mode === 'compress' ? planCompression(settings, reporter) : planDecompression(settings)
}

export function threadCount({ threads }: Settings): number {
  return threads?.count ?? availableParallelism()
}
