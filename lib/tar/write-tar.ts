import { type ByteInput, toBytes } from '../bytes.js'
import { misuse } from '../errors.js'
import { decodeName, quoteName } from '../names.js'
import { ChunkedOutput } from '../pump/chunked-output.js'
import { Lifetime, onAbort } from '../pump/waiting.js'
import { planCompression, readCompressorOptions } from '../streams/compression-plan.js'
import type { XzCompressorOptions } from '../streams/options.js'
import { describeValue, refuseCallback, requireGlobal } from '../validate.js'
import { CodedChunks } from './coded-chunks.js'
import { TYPE_FLAGS } from './header.js'
import { type Member, memberError, NO_RECORDS, type PaxRecords, type TarEntryType, toTime } from './member.js'
import type { TarEntry } from './read-tar.js'
import { discard, keepErrors, openData, type TarByteStream, valuesOf } from './sources.js'
import { type MemberToWrite, tarChunks } from './writer.js'

/** A member to write. */
export interface TarEntryInit {
  /** The name, with `/` between its parts. */
  path: string | Uint8Array
  /** A file's content. A string stands for its UTF-8. A stream needs `size`. */
  data?: ByteInput | Blob | TarByteStream
  /** The default is `'file'`, or `'directory'` if `path` ends in a slash. */
  type?: TarEntryType
  /** The length of `data`. Data of any other length is an error. */
  size?: number
  /** The default is 0o755 for a directory, 0o777 for a symbolic link, and 0o644 for the rest. */
  mode?: number
  /** A date, or milliseconds since 1970. Whole seconds are stored. The default is the time of the call. */
  mtime?: Date | number
  /** For a symbolic link, its text. For a hard link, the path of an earlier member. */
  linkTarget?: string | Uint8Array
  /** The owner's number. The default is 0. */
  uid?: number
  /** The group's number. The default is 0. */
  gid?: number
  /** The owner's name. */
  uname?: string
  /** The group's name. */
  gname?: string
  /** The major number of a device. */
  deviceMajor?: number
  /** The minor number of a device. */
  deviceMinor?: number
  /** Further pax records. Those that stand for one of the fields above are left out. */
  pax?: Readonly<Record<string, string>>
}

type Bytes = Uint8Array<ArrayBuffer>
type Entry = TarEntryInit & Partial<Pick<TarEntry, 'stream'>>

/** Those of `TarEntryInit`, and then those that an entry of `readTar` has besides. */
const PROPERTY_NAMES = (
  'path data type size mode mtime linkTarget uid gid uname gname deviceMajor deviceMinor pax ' +
  'pathBytes linkTargetBytes stream bytes text'
).split(' ')
const DEFAULT_MODES: Partial<Record<TarEntryType, number>> = { directory: 0o755, symlink: 0o777 }
/** What the seven octal digits of the field hold. pax has no standard record for more. */
const MAX_DEVICE_NUMBER = 0o7777777

/**
 * Makes a .tar.xz of `entries`, which are asked for as the stream is read. Entries of `readTar` can be passed on as
 * they are. After a failure the stream errors, and what it has given is not a valid .xz file.
 *
 * @throws `LZMA_OPTIONS_ERROR` for a bad option. A bad entry fails the stream with `LZMA_PROG_ERROR`.
 */
export function writeTar(
  entries: Iterable<TarEntryInit> | AsyncIterable<TarEntryInit>,
  options?: XzCompressorOptions,
): ReadableStream<Uint8Array<ArrayBuffer>>
export function writeTar(
  entries: Iterable<TarEntryInit> | AsyncIterable<TarEntryInit>,
  options: XzCompressorOptions = {},
  callback?: unknown,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  refuseCallback(callback)
  if (
    typeof entries !== 'object' ||
    !(Symbol.iterator in Object(entries) || Symbol.asyncIterator in Object(entries))
  ) {
    throw misuse(`The entries must be an iterable or an async iterable; got ${describeValue(entries)}`)
  }
  const plan = planCompression(readCompressorOptions(options))
  // The streams in an array are open already. One may fail long before its turn, or never get one.
  requireGlobal('ReadableStream')
  const openStreams = Array.isArray(entries) ? entries.map((entry?: Entry) => entry?.data) : []
  openStreams.forEach(keepErrors)
  const lifetime = new Lifetime(plan.signal)
  const { signal } = lifetime
  const members = membersOf(valuesOf(entries, signal), Date.now(), signal)
  let chunks: CodedChunks | undefined
  return new ReadableStream<Bytes>(
    {
      start(controller: ReadableStreamDefaultController<Bytes>): void {
        onAbort(signal, (reason) => {
          // This does nothing to a stream that has closed.
          controller.error(reason)
          plan.engine.close()
          openStreams.forEach(discard)
        })
      },
      async pull(controller: ReadableStreamDefaultController<Bytes>): Promise<void> {
        chunks ??= new CodedChunks(plan, new ChunkedOutput(plan.chunkSize), tarChunks(members), signal)
        try {
          const chunk = await chunks.next()
          if (chunk) return controller.enqueue(chunk)
          controller.close()
          lifetime.end()
        } catch (error) {
          lifetime.end(error)
        }
      },
      cancel: (reason: unknown) => lifetime.end(reason),
    },
    { highWaterMark: 0 },
  )
}

async function* membersOf(
  entries: AsyncIterable<Entry>,
  now: number,
  signal: AbortSignal,
): AsyncGenerator<MemberToWrite, void> {
  for await (const entry of entries) {
    let member: Member
    try {
      member = toMember(entry, now)
    } catch (error) {
      discard(entry?.data)
      throw error
    }
    const { path, type } = member
    const data = entry.data ?? (type === 'file' ? entry.stream?.() : undefined) ?? ''
    const input = openData(data, signal)
    if (!input) throw badEntry(path, 'data', 'a string, bytes, a Blob or a stream', data)
    // An entry of `readTar` that was given new data still has its old size.
    const statedSize = entry.stream && input.size !== undefined ? undefined : entry.size
    const size = integer(path, 'size', statedSize ?? input.size, Number.MAX_SAFE_INTEGER)
    if (type !== 'file' && (size > 0 || input.size !== 0)) {
      throw memberError('LZMA_PROG_ERROR', path, `is a ${type}, which cannot have data`)
    }
    member.size = size
    yield { member, content: exactly(input.chunks, member) }
  }
}

async function* exactly(
  chunks: AsyncIterable<Uint8Array>,
  { path, size }: Member,
): AsyncGenerator<Uint8Array, void> {
  let length = 0
  for await (const chunk of chunks) {
    length += chunk.length
    if (length > size) break
    yield chunk
  }
  if (length === size) return
  throw memberError(
    'LZMA_PROG_ERROR',
    path,
    `has ${length > size ? 'more' : 'less'} data than its size of ${size}`,
  )
}

function toMember(entry: Entry, now: number): Member {
  const path = toName(entry?.path)
  if (!path) throw misuse(`An entry needs a path, without a zero byte; got ${describeValue(entry?.path)}`)
  const unknown = Object.keys(entry).find((name) => !PROPERTY_NAMES.includes(name))
  if (unknown) throw memberError('LZMA_PROG_ERROR', path, `has the unknown property ${quoteName(unknown)}`)
  const { type = path.endsWith('/') ? 'directory' : 'file' } = entry
  if (!Object.hasOwn(TYPE_FLAGS, type)) {
    throw badEntry(path, 'type', `one of ${Object.keys(TYPE_FLAGS).join(', ')}`, type)
  }
  // A reader would take it for a directory.
  if (type !== 'directory' && path.endsWith('/')) throw badEntry(path, 'type', "'directory'", type)
  const isLink = type.endsWith('link')
  const linkTarget = toName(entry.linkTarget ?? '')
  if (linkTarget === undefined || isLink !== (linkTarget !== '')) {
    throw badEntry(path, 'linkTarget', isLink ? 'a name' : `absent from a ${type}`, entry.linkTarget)
  }
  const mtime = toTime(entry.mtime ?? now)
  if (mtime === undefined) throw badEntry(path, 'mtime', 'a Date or a number', entry.mtime)
  return {
    path: type === 'directory' && !path.endsWith('/') ? `${path}/` : path,
    type,
    size: 0,
    // The `mode` of `fs.Stats` has the type in its upper bits.
    mode: integer(path, 'mode', entry.mode ?? DEFAULT_MODES[type] ?? 0o644, 0o177777) & 0o7777,
    mtime,
    linkTarget,
    uid: integer(path, 'uid', entry.uid ?? 0, Number.MAX_SAFE_INTEGER),
    gid: integer(path, 'gid', entry.gid ?? 0, Number.MAX_SAFE_INTEGER),
    uname: ownerName(path, 'uname', entry.uname),
    gname: ownerName(path, 'gname', entry.gname),
    deviceMajor: integer(path, 'deviceMajor', entry.deviceMajor ?? 0, MAX_DEVICE_NUMBER),
    deviceMinor: integer(path, 'deviceMinor', entry.deviceMinor ?? 0, MAX_DEVICE_NUMBER),
    pax: entry.pax === undefined ? NO_RECORDS : toRecords(path, entry.pax),
  }
}

/** Nothing for what no header can hold. */
function toName(value: unknown): string | undefined {
  const name = ArrayBuffer.isView(value) ? decodeName(toBytes(value)) : value
  return typeof name === 'string' && !name.includes('\0') ? name : undefined
}

function ownerName(path: string, property: string, value: unknown): string {
  const name = toName(value ?? '')
  if (name === undefined) throw badEntry(path, property, 'a name', value)
  return name
}

function integer(path: string, property: string, value: unknown, max: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= max) return value
  throw badEntry(path, property, `an integer from 0 to ${max}`, value)
}

function toRecords(path: string, pax: unknown): PaxRecords {
  // The entries of a `Map` are no properties, and would be lost.
  const isPlain = typeof pax === 'object' && pax !== null && !(Symbol.iterator in pax)
  const records = isPlain ? Object.entries(pax) : undefined
  if (records?.every(([keyword, value]) => /^[^=\0]+$/.test(keyword) && typeof value === 'string')) {
    return new Map(records)
  }
  throw badEntry(path, 'pax', "an object of strings, with no '=' in a key", pax)
}

function badEntry(path: string, property: string, expected: string, value: unknown): Error {
  return memberError(
    'LZMA_PROG_ERROR',
    path,
    `needs its ${property} to be ${expected}; got ${describeValue(value)}`,
  )
}
