// "Coding" is compressing, decompressing or testing: all that runs a file through a stream.
import type { Transform } from 'node:stream'
import type { XzProgress } from '../../streams/options.js'
import type { Reader } from '../files/reader.js'
import type { Settings } from '../flags/settings.js'
import type { Reporter } from '../messages/reporter.js'

/** Up to this much input is never worth the time that workers take to start. */
export const SMALL_INPUT = 256 << 10

/** What a plan is told of the file that it is to code. */
export interface FileTask {
  reader: Reader
  onProgress(progress: XzProgress): void
  warn(message: string): void
}

/** How one file is coded. */
export interface Coding {
  stream: Transform & { readonly bytesRead?: number; readonly trailingBytes?: number }
  /** Stands in for a plain write to `stream`. */
  write?(chunk: Buffer): Promise<void>
  /** The input does not look like any format that `stream` decompresses. */
  isForeign?: boolean
}

/** What the flags have settled for all files. */
export type CodingPlan = (task: FileTask) => Promise<Coding>

/** Checks that the flags fit together, before any file is touched. */
export async function planCoding(settings: Settings, reporter: Reporter): Promise<CodingPlan> {
  const { mode, format, suffix, toStdout, operands, nameList, robot } = settings
  if (robot) throw new Error('--robot goes only with --list, --version, --filters-help and --info-memory')
  const makesFiles = mode !== 'test' && !toStdout && (nameList || operands.some((name) => name !== '-'))
  if (format === 'raw' && !suffix && makesFiles)
    throw new Error('Raw files have no suffix; give one with -S, or use -c')
  // Loading only one direction shortens the start.
  if (mode === 'compress') return (await import('./compression.js')).compressionPlan(settings, reporter)
  return (await import('./decompression.js')).decompressionPlan(settings)
}

/** Resolves once `stream` has taken `chunk`. A failure comes as the stream's `error` event. */
export function writeTo(stream: Transform, chunk: Buffer): Promise<void> {
  return new Promise((resolve) => stream.write(chunk, () => resolve()))
}
