import { lstatSync } from 'node:fs'
import { stat } from 'node:fs/promises'
import { basename } from 'node:path'
import { ENCODER_OPTION_NAMES } from '../../core/encoder-options.js'
import { Lifetime } from '../../pump/waiting.js'
import { optionsError } from '../../errors.js'
import type { Plan } from '../../pump/engine.js'
import { planCompression } from '../../streams/compression-plan.js'
import { STREAM_OPTION_NAMES, type XzCompressorOptions } from '../../streams/options.js'
import { CodedChunks, ReusedOutput } from '../../tar/coded-chunks.js'
import { toTime } from '../../tar/member.js'
import type { TarEntryInfo } from '../../tar/read-tar.js'
import type { Input } from '../../tar/sources.js'
import { tarChunks } from '../../tar/writer.js'
import { badOption, checkBoolean, checkFunction, readOptions, refuseCallback } from '../../validate.js'
import { systemError } from '../new-file.js'
import { absolutePath, isSameFile, systemPath } from '../system.js'
import { CHUNK_SIZE } from '../reader.js'
import { type Target, writeTarget } from '../target-file.js'
import { foldedKey } from './member-names.js'
import { newCounts, skipThreadsIfShort, type TarCounts } from './shared.js'
import { walk, type WalkSettings } from './walk.js'

/** Options of `createTar`: a compressor's, and these. `threads` is `'auto'` by default. */
export interface CreateTarOptions extends Omit<XzCompressorOptions, 'flushTimeout'> {
  /** Replaces the target if it exists. Without it, that fails with `EEXIST`. */
  overwrite?: boolean
  /**
   * Sees each file by its path within the directory, with no `prefix` and no slash at the end. `false`, or a promise
   * of it, leaves it out, and with a directory all that is inside.
   */
  filter?: (entry: TarEntryInfo) => boolean | void | PromiseLike<boolean | void>
  /** A folder name to put before every path. */
  prefix?: string
  /** Makes the bytes depend only on names, contents, links and the executable bit. */
  reproducible?: boolean
  /**
   * The time of all members: a date, or milliseconds since 1970. With `reproducible`, the default is the variable
   * `SOURCE_DATE_EPOCH`, or else the start of the year 2000.
   */
  mtime?: Date | number
}

/** What `createTar` has done. */
export interface CreateTarResult extends TarCounts {
  /** The paths of what tar cannot hold, such as sockets. */
  skipped: string[]
}

interface CreateSettings extends WalkSettings {
  plan: Plan
  overwrite: boolean
  hasAutoThreads: boolean
}

const OWN_OPTION_NAMES = ['overwrite', 'filter', 'prefix', 'reproducible', 'mtime']
/** GNU tar warns of the time 0, and zip cannot hold one before 1980. */
const REPRODUCIBLE_TIME = 946_684_800_000
/** An archive up to this length is done sooner without workers. */
const SHORT_LENGTH = 512 << 10

/**
 * Packs what is inside `directory` into the .tar.xz `to`. Links are stored, not followed. A failure leaves no partial
 * file, and an old target as it was.
 */
export function createTar(
  directory: string | URL,
  to: string | URL,
  options?: CreateTarOptions,
): Promise<CreateTarResult>
export async function createTar(
  directory: string | URL,
  to: string | URL,
  options: CreateTarOptions = {},
  callback?: unknown,
): Promise<CreateTarResult> {
  refuseCallback(callback)
  const settings = resolveOptions(options)
  const { plan } = settings
  const lifetime = new Lifetime(plan.signal)
  const { signal } = lifetime
  const result: CreateTarResult = { ...newCounts(), skipped: [] }
  let chunks: CodedChunks | undefined
  try {
    signal.throwIfAborted()
    const root = absolutePath(directory)
    const path = absolutePath(to)
    const stats = await stat(systemPath(root), { bigint: true })
    if (!stats.isDirectory()) throw systemError('ENOTDIR', root, 'is not a directory')
    const fill = async (target: Target): Promise<void> => {
      const members = walk(root, settings, ownOutputTest(path, target), result, signal)
      let input: Input = { size: undefined, chunks: tarChunks(members) }
      if (settings.hasAutoThreads) input = await skipThreadsIfShort(plan, input, SHORT_LENGTH)
      chunks = new CodedChunks(plan, new ReusedOutput(CHUNK_SIZE), input.chunks, signal)
      for (let chunk; (chunk = await chunks.next());) await target.write(chunk)
    }
    // The archive of a private directory is private too.
    const origin = { ...stats, mode: stats.mode & 0o666n }
    await writeTarget(path, origin, settings.overwrite ? 'overwrite' : 'refuse', signal, fill)
    return { ...result, ...chunks!.counts }
  } finally {
    lifetime.end()
    plan.engine.close()
    await chunks?.fed
  }
}

function resolveOptions(given: CreateTarOptions): CreateSettings {
  const options = readOptions(given, [...OWN_OPTION_NAMES, ...ENCODER_OPTION_NAMES, ...STREAM_OPTION_NAMES])
  const { threads = 'auto' } = options
  const reproducible = checkBoolean('reproducible', options.reproducible) ?? false
  return {
    overwrite: checkBoolean('overwrite', options.overwrite) ?? false,
    filter: checkFunction('filter', options.filter),
    prefix: resolvePrefix(options.prefix),
    reproducible,
    mtime: resolveTime(options.mtime, reproducible),
    hasAutoThreads: threads === 'auto',
    // One thread cuts the same blocks, so that the bytes do not depend on the machine.
    plan: planCompression({ ...options, threads }, true),
  }
}

function resolvePrefix(prefix: unknown = ''): string {
  if (typeof prefix !== 'string' || /^\/|\0|(^|\/)\.\.(\/|$)/.test(prefix)) {
    throw badOption('prefix', "a relative path without '..'", prefix)
  }
  return prefix === '' || prefix.endsWith('/') ? prefix : `${prefix}/`
}

function resolveTime(mtime: unknown, reproducible: boolean): number | undefined {
  if (mtime !== undefined) {
    const time = toTime(mtime)
    if (time === undefined) throw badOption('mtime', 'a Date, or milliseconds since 1970', mtime)
    return time
  }
  if (!reproducible) return undefined
  const epoch = process.env.SOURCE_DATE_EPOCH
  if (!epoch) return REPRODUCIBLE_TIME
  if (/^\d{1,12}$/.test(epoch)) return Number(epoch) * 1000
  throw optionsError(`The variable SOURCE_DATE_EPOCH must be a count of seconds; got '${epoch}'`)
}

/** Knows the file that is being written, by its unique name, and the one that it is to replace. */
function ownOutputTest(finalPath: string, { writtenPath }: Target): (path: string, name: string) => boolean {
  const temporaryName = basename(writtenPath)
  const finalKey = foldedKey(basename(finalPath))
  const old = lstatSync(finalPath, { bigint: true, throwIfNoEntry: false })
  return (path, name) =>
    name === temporaryName ||
    (old !== undefined &&
      foldedKey(name) === finalKey &&
      isSameFile(lstatSync(systemPath(path), { bigint: true }), old))
}
