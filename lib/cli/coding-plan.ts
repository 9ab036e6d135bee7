import { availableParallelism } from 'node:os'
import type { Transform } from 'node:stream'
import type { XzProgress } from '../index.js'
import type { Input } from './input.js'
import type { Settings } from './settings.js'

/** Up to this much input is not worth the time that workers take to start. */
export const SMALL_INPUT = 256 << 10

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

export function threadCount({ threads }: Settings): number {
  return threads?.count ?? availableParallelism()
}
