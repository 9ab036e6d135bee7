// Random access to an .xz file.
//
// Model. Each block can be decoded by itself, but only from its start. Opening a file reads the index of every stream,
// from the end backwards (`IndexReader`), and so learns where each block lies in the file and in the plain data. A read
// goes to a `SequentialReader`, which starts at the block that holds the offset and decodes forward in portions of 1 MiB,
// on the calling thread or on workers (`PortionDecoder`). A block's check comes at its end, so only its last portion
// is verified before it is given out. The compressed bytes come from a `CompressedFile`; the `http-*` files make one of a URL.
//
// Memory. An open file holds its index, and keeps up to four readers between reads, or one under a `memlimit`. A stream
// has one more to itself. Each reader has a dictionary no larger than its block, 1.25 MiB of output, and up to 4 MiB of
// input. With threads, the jobs that run ahead stay within `memlimit` or the workers' budget.
//
// Use. A read that goes on where another ended reuses that one's reader, and costs only its own bytes. Any other read
// also costs the bytes from the start of its block, so seeking is quick only in a file of small blocks. Reads may
// run at the same time, and one that fails or is aborted leaves the file usable.
import { isCheckSupported } from '../checks/check.js'
import { misuse } from '../errors.js'
import { newBuffer } from '../memory/memory.js'
import { badOption, checkInteger, checkLimit, readOptions, refuseCallback, Resolved } from '../validate.js'
import { openSource } from './compressed-file.js'
import type { FileIndex } from './file-index.js'
import { IndexReader } from './index-reader.js'
import { portionAt, ReaderPool, type SequentialReader } from './sequential-reader.js'
import {
  type FileSettings,
  HTTP_OPTION_NAMES,
  RANGE_OPTION_NAMES,
  READ_OPTION_NAMES,
  readSettings,
  resolveFileOptions,
} from './settings.js'
import type {
  XzByteSource,
  XzFileOf,
  XzOpenOptions,
  XzRangeOptions,
  XzReadOptions,
  XzSource,
  XzStreamInfo,
} from './types.js'
import { onAbort, requireSignals } from '../pump/waiting.js'

/** A range of the plain data, for a readable stream to pull from. */
export interface RangeReader {
  /** The next chunk, or nothing at the end. One call at a time. */
  next(): Promise<Uint8Array<ArrayBuffer> | undefined>
  /** Ends the range. It may be called twice. */
  cancel(): void
  /** Fires when the range has ended: with `ENDED` for its reason, or with what it fails with. */
  signal: AbortSignal
}

export const ENDED = 'ended'

/** How an entry makes the types that it hands out: Node's streams and `Buffer`, or those of the web. */
export interface Flavour<Stream, Bytes> {
  toStream(range: RangeReader): Stream
  toBytes(bytes: Uint8Array<ArrayBuffer>): Bytes
}

/** `openXz` for any entry. It reads the indexes, and serves each later read from a pool of readers. */
export async function openFile<Stream, Bytes>(
  { toStream, toBytes }: Flavour<Stream, Bytes>,
  given: XzSource,
  options: XzOpenOptions | Resolved<FileSettings>,
  callback?: unknown,
): Promise<XzFileOf<Stream, Bytes>> {
  requireSignals()
  /** How to fail each read and stream that is under way. As listeners on one signal, many would make Node warn. */
  const failers = new Set<(reason: unknown) => void>()
  const life = new AbortController()
  let pool: ReaderPool | undefined
  let closing: Promise<void> | undefined
  let forgetSignal: (() => void) | undefined

  function close(reason: unknown): Promise<void> {
    life.abort(reason)
    forgetSignal?.()
    for (const fail of failers) fail(reason)
    return (closing ??= Promise.all([pool?.close(), (given as XzByteSource)?.close?.()]).then(() => {}))
  }

  /** Starts a read or a stream, which the caller's signal and the closing of the file both abort. */
  function begin(outer: AbortSignal | undefined): [signal: AbortSignal, end: () => void] {
    const controller = new AbortController()
    const fail = (reason: unknown): void => controller.abort(reason)
    failers.add(fail)
    if (life.signal.aborted) fail(life.signal.reason)
    const forget = onAbort(outer, fail)
    onAbort(controller.signal, () => {
      forget()
      failers.delete(fail)
    })
    return [controller.signal, () => fail(ENDED)]
  }

  let fileSettings: FileSettings
  let index: FileIndex
  let compressedSize: number
  try {
    refuseCallback(callback)
    fileSettings =
      options instanceof Resolved ? options.settings : resolveFileOptions(options, HTTP_OPTION_NAMES)
    const { signal, memlimit, onUnsupportedCheck, http } = fileSettings
    forgetSignal = onAbort(signal, (reason) => void close(reason).catch(() => {}))
    life.signal.throwIfAborted()
    const source = await openSource(given, http, life.signal)
    index = await new IndexReader(source, memlimit, life.signal).readAll()
    if (onUnsupportedCheck) {
      for (const { check } of index.list()) if (!isCheckSupported(check)) onUnsupportedCheck(check)
    }
    compressedSize = source.size
    pool = new ReaderPool(index, source)
  } catch (error) {
    await close(error).catch(() => {})
    throw error
  }
  const readers = pool
  const { size } = index
  let streams: XzStreamInfo[] | undefined

  return {
    size,
    compressedSize,

    get streams(): XzStreamInfo[] {
      return (streams ??= index.list())
    },

    async read(
      offset: number,
      length: number,
      options: XzReadOptions = {},
      callback?: unknown,
    ): Promise<Bytes> {
      refuseCallback(callback)
      const settings = readSettings(fileSettings, readOptions(options, READ_OPTION_NAMES))
      checkInteger('offset', offset ?? null, 0)
      checkLimit('length', length ?? null)
      const [signal, end] = begin(settings.signal)
      try {
        signal.throwIfAborted()
        const bytes = new Uint8Array(newBuffer(Math.max(0, Math.min(length, size - offset))))
        if (bytes.length > 0) {
          const reader = readers.take(offset, settings)
          const reading = reader.read(bytes, offset, offset + bytes.length, settings, signal)
          readers.give(reader, settings)
          await reading
        }
        return toBytes(bytes)
      } finally {
        end()
      }
    },

    stream(options: XzRangeOptions = {}, callback?: unknown): Stream {
      refuseCallback(callback)
      const range = readOptions(options, [...READ_OPTION_NAMES, ...RANGE_OPTION_NAMES])
      const settings = readSettings(fileSettings, range)
      let offset = checkInteger('start', range.start, 0) ?? 0
      const end = checkLimit('end', range.end) ?? Infinity
      if (end < offset) throw badOption('end', `at least start, which is ${offset}`, end)
      const goal = Math.min(end, size)
      const [signal, cancel] = begin(settings.signal)
      // The stream keeps a reader to itself, so that other reads cannot make it start over.
      let reader: SequentialReader | undefined
      onAbort(signal, () => reader && readers.give(reader, settings))
      async function next(): Promise<Uint8Array<ArrayBuffer> | undefined> {
        signal.throwIfAborted()
        if (offset >= goal) return undefined
        // A chunk stays within one portion, so that all that comes before damage is delivered.
        const chunk = new Uint8Array(
          Math.min(settings.chunkSize, goal - offset, portionAt(index, offset).end - offset),
        )
        await (reader ??= readers.take(offset, settings)).read(chunk, offset, goal, settings, signal)
        offset += chunk.length
        return chunk
      }
      return toStream({ next, cancel, signal })
    },

    // Test runners pass a callback to a hook that declares a parameter, so this declares none.
    async close(...[callback]: unknown[]): Promise<void> {
      refuseCallback(callback)
      return close(misuse('The file is closed'))
    },
  }
}
