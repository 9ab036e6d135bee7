// What extracting and creating have in common.
import { readdir } from 'node:fs/promises'
import { decodeName } from '../../names.js'
import type { Plan } from '../../pump/engine.js'
import { timeSlicer } from '../../pump/time-slicer.js'
import { abortable, takeTurn } from '../../pump/waiting.js'
import type { XzProgress } from '../../streams/options.js'
import type { Member } from '../../tar/member.js'
import { describe, type TarEntryInfo } from '../../tar/read-tar.js'
import type { Input } from '../../tar/sources.js'
import { measureIfShort } from '../reader.js'
import { systemPath } from '../system.js'

/** What `extractTar` or `createTar` has done. Members that were left out are not counted. */
export interface TarCounts extends XzProgress {
  /** The members of all types. */
  entries: number
  /** The regular files. */
  files: number
  /** The directories that are members. Those that a path only implies are not counted. */
  directories: number
  /** The symbolic links. */
  symlinks: number
  /** The hard links. A file's first name counts as a file. */
  hardlinks: number
}

/** @internal */
export type EntryFilter = (entry: TarEntryInfo) => unknown

/** @internal Lets the event loop turn if that is due. It throws once the work is to stop. */
export type Pause = () => Promise<void>

/** @internal */
export function newCounts(): TarCounts {
  return { entries: 0, files: 0, directories: 0, symlinks: 0, hardlinks: 0, bytesRead: 0, bytesWritten: 0 }
}

/** @internal */
export function count(counts: TarCounts, { type }: Member): void {
  counts.entries++
  if (type === 'file') counts.files++
  else if (type === 'directory') counts.directories++
  else if (type === 'symlink') counts.symlinks++
  else if (type === 'hardlink') counts.hardlinks++
}

/** @internal A filter that only looks, and returns nothing, keeps the member. */
export async function passes(filter: EntryFilter, member: Member, signal: AbortSignal): Promise<boolean> {
  const answer = filter(describe(member))
  const verdict = typeof answer === 'object' ? await abortable(answer, signal) : answer
  return verdict === undefined || Boolean(verdict)
}

/** @internal Without a signal, it is for work that must be finished. */
export function pauser(signal: AbortSignal = new AbortController().signal): Pause {
  const slicer = timeSlicer(signal)
  return () => takeTurn(slicer, signal)
}

/** @internal Takes the workers out of `plan` if the input is done sooner than one can start. */
export async function skipThreadsIfShort(plan: Plan, input: Input, shortLength: number): Promise<Input> {
  const measured = await measureIfShort(input, shortLength)
  if (measured.size !== undefined && measured.size <= shortLength) plan.threading = undefined
  return measured
}

/** @internal The names in a directory, in the order of their bytes. */
export async function namesIn(directory: string): Promise<string[]> {
  // Latin-1 has one character for each byte.
  const names = (await readdir(systemPath(directory), 'latin1')).sort()
  return names.map((name) => (/[\x80-\xff]/.test(name) ? decodeName(Buffer.from(name, 'latin1')) : name))
}
