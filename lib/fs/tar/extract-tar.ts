// An archive is written into a private folder (staged-tree.ts), gets its symbolic links (links.ts), and is moved into
// place only after the last check (destination.ts). The calls to the file system are synchronous, in time slices:
// a trip through Node's thread pool for each would take several times as long as the call.
import { optionsError, XzError } from '../../errors.js'
import { Lifetime } from '../../pump/waiting.js'
import {
  ArchiveReader,
  archiveSettings,
  readArchiveOptions,
  type ArchiveSettings,
  type ReadTarOptions,
} from '../../tar/archive-reader.js'
import type { Member } from '../../tar/member.js'
import type { TarEntryInfo } from '../../tar/read-tar.js'
import { type Input, openInput, type TarSource } from '../../tar/sources.js'
import { checkBoolean, checkChoice, checkFunction, checkInteger, refuseCallback } from '../../validate.js'
import { absolutePath } from '../system.js'
import { openSourceFile, type SourceFile } from '../open-file.js'
import { CHUNK_SIZE, readChunks } from '../reader.js'
import { allOrNothing } from '../target-file.js'
import { Destination } from './destination.js'
import { makeLinks } from './links.js'
import {
  count,
  type EntryFilter,
  newCounts,
  passes,
  pauser,
  skipThreadsIfShort,
  type TarCounts,
} from './shared.js'
import { StagedTree } from './staged-tree.js'

/** Options of `extractTar`: those of `readTar`, and these. `threads` is `'auto'` by default. */
export interface ExtractTarOptions extends ReadTarOptions {
  /** Sees each member as the archive has it, before `strip`. `false`, or a promise of it, leaves the member out. */
  filter?: (entry: TarEntryInfo) => boolean | void | PromiseLike<boolean | void>
  /** Drops this many parts from the start of each path, as `tar --strip-components` does. A leading `./` counts. */
  strip?: number
  /** Replaces what has the name of a member. Without it, that fails with `EEXIST`, unless both are directories. */
  overwrite?: boolean
  /** `'inside'`, the default, refuses a symbolic link that leads out of the directory. `'any'` makes it as it is. */
  links?: 'inside' | 'any'
}

interface ExtractSettings extends ArchiveSettings {
  filter: EntryFilter | undefined
  strip: number
  overwrite: boolean
  links: 'inside' | 'any'
  hasAutoThreads: boolean
}

const OWN_OPTION_NAMES = ['filter', 'strip', 'overwrite', 'links']
/** Compressed data up to this length is done sooner without workers. */
const SHORT_LENGTH = 3 << 20
/** Small files take longer to write than to decode, and large ones less. This much output evens that out. */
const WORKERS_LEAD = 16 << 20

/**
 * Extracts a .tar.xz into `directory`, which is made if it is missing. It is all or nothing: after a failure or an
 * abort, the directory is as it was. No member can read, write or link anything outside it.
 *
 * @param source A path, an http(s) URL, or any other source of `readTar`.
 */
export function extractTar(
  source: TarSource,
  directory: string | URL,
  options?: ExtractTarOptions,
): Promise<TarCounts>
export async function extractTar(
  source: TarSource,
  directory: string | URL,
  options: ExtractTarOptions = {},
  callback?: unknown,
): Promise<TarCounts> {
  refuseCallback(callback)
  const settings = resolveOptions(options)
  const { plan, http } = settings
  const lifetime = new Lifetime(plan.signal)
  const { signal } = lifetime
  let file: SourceFile | undefined
  try {
    const target = absolutePath(directory)
    if (target === '') throw optionsError("The directory must not be empty; '.' is the current one")
    if (isPath(source)) file = await openSourceFile(absolutePath(source), signal)
    let input = await (file ? readFile(file, signal) : openInput(source, http, signal))
    if (settings.hasAutoThreads) input = await skipThreadsIfShort(plan, input, SHORT_LENGTH)
    signal.throwIfAborted()
    return await extract(new ArchiveReader(input, settings, signal), target, settings, lifetime)
  } finally {
    lifetime.end()
    plan.engine.close()
    await file?.close()
  }
}

function resolveOptions(given: ExtractTarOptions): ExtractSettings {
  const options = readArchiveOptions(given, OWN_OPTION_NAMES)
  const { threads = 'auto' } = options
  return {
    filter: checkFunction('filter', options.filter),
    strip: checkInteger('strip', options.strip, 0) ?? 0,
    overwrite: checkBoolean('overwrite', options.overwrite) ?? false,
    links: checkChoice('links', options.links, ['inside', 'any'] as const) ?? 'inside',
    hasAutoThreads: threads === 'auto',
    ...archiveSettings({ ...options, threads }, { lead: WORKERS_LEAD }),
  }
}

function isPath(source: TarSource): source is string | URL {
  if (source instanceof URL) return source.protocol === 'file:'
  return typeof source === 'string' && !/^https?:\/\//i.test(source)
}

async function readFile(file: SourceFile, signal: AbortSignal): Promise<Input> {
  const { fd, stats } = file
  if (!stats.isFile()) return openInput(file.chunks, {}, signal)
  async function* chunks(): AsyncGenerator<Uint8Array, void> {
    for (const chunk of readChunks(fd, new Uint8Array(CHUNK_SIZE))) {
      yield chunk
      // The descriptor is about to be closed, and its number may be given to another file.
      signal.throwIfAborted()
    }
  }
  return { size: Number(stats.size), chunks: chunks() }
}

async function extract(
  reader: ArchiveReader,
  target: string,
  settings: ExtractSettings,
  lifetime: Lifetime,
): Promise<TarCounts> {
  const { signal } = lifetime
  const pause = pauser(signal)
  const counts = newCounts()
  const destination = new Destination(target, settings.overwrite, pause)
  const work = async (): Promise<void> => {
    const tree = new StagedTree(destination.stagingPath, settings.strip, pause)
    await stage(reader, tree, settings.filter, counts, signal)
    await makeLinks(tree, destination.exists() ? target : undefined, settings.links === 'inside', pause)
    await tree.finishDirectories()
    signal.throwIfAborted()
    await destination.receive(tree, settings.links === 'inside')
  }
  const stop = (error: unknown): never => {
    lifetime.end()
    if (isSystemError(error)) destination.reword(error)
    throw error
  }
  await allOrNothing(
    `Extracting into '${target}'`,
    () => work().catch(stop),
    () => destination.undo(),
  )
  // The tree is in place, so the call has succeeded. Windows cannot remove a replaced program that still runs.
  await destination.removeFolder().catch((error: Error) => process.emitWarning(error))
  return { ...counts, ...reader.chunks.counts }
}

async function stage(
  reader: ArchiveReader,
  tree: StagedTree,
  filter: EntryFilter | undefined,
  counts: TarCounts,
  signal: AbortSignal,
): Promise<void> {
  let member: Member | undefined
  try {
    for (let event; (event = reader.poll() ?? (await reader.next())).kind !== 'archive-end';) {
      if (event.kind === 'data') tree.writer?.write(event.bytes)
      else if (event.kind === 'hole') tree.writer?.skip(event.length)
      else if (event.kind === 'member-end') tree.endFile()
      else if (!filter || (await passes(filter, event.member, signal))) {
        member = event.member
        const isAdded = tree.add(member)
        if (isAdded === true || (await isAdded)) count(counts, member)
      }
    }
  } catch (error) {
    if (member && isSystemError(error)) Object.assign(error, { member: member.path })
    throw error
  } finally {
    tree.close()
  }
}

function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return (
    !(error instanceof XzError) && typeof (error as NodeJS.ErrnoException | undefined)?.syscall === 'string'
  )
}
