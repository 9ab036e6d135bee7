import { availableParallelism } from 'node:os'
import type { Transform } from 'node:stream'
import type { XzProgress } from '../../index.js'
import type { Reader } from '../files/reader.js'
import type { Reporter } from '../messages/reporter.js'
import type { Settings } from '../flags/settings.js'

/** Up to this much input is not worth the time that workers take to start. */
export const SMALL_INPUT = 256 << 10

/** The stream that codes one file. */
export type CodingStream = Transform & { readonly trailingBytes?: number }

/** What a plan knows of the file that it makes a coder for. */
export interface FileTask {
  input: Reader
  /** How many threads it may use. */
  threads: number
  /** Whether data of no known format is to be copied. */
  mayCopy: boolean
  onProgress(progress: XzProgress): void
  warn(message: string): void
}

/** Makes the coder for one file. */
export type CodingPlan = (job: FileTask) => Promise<CodingStream>

export function threadCount({ threads }: Settings): number {
  return threads?.count ?? availableParallelism()
}

/** Checks that the flags fit together, before any file is touched. */
export async function planCoding(settings: Settings, reporter: Reporter): Promise<CodingPlan> {
  const { mode, format, suffix, toStdout, operands, nameList, robot } = settings
  if (robot) throw new Error('--robot goes only with --list, --version and --info-memory')
  const makesFiles =
    mode !== 'test' && !toStdout && (nameList || operands.some((name): boolean => name !== '-'))
  if (format === 'raw' && !suffix && makesFiles)
    throw new Error('Raw files have no suffix; give one with -S, or use -c')
  // Loading only one direction shortens the start.
  if (mode === 'compress') return (await import('./compression.js')).planCompression(settings, reporter)
  return (await import('./decompression.js')).planDecompression(settings)
}
