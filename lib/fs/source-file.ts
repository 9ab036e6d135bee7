import { type BigIntStats, closeSync, constants, createReadStream, fstatSync, open, readSync } from 'node:fs'
import { stat } from 'node:fs/promises'
import type { Readable } from 'node:stream'
import { promisify } from 'node:util'
import { abortable } from '../seek/waiting.js'
import { canWatch } from './pipes.js'
import { isWindows } from './windows.js'

export const CHUNK_SIZE = 256 << 10

/** A file that is open for reading. */
export interface SourceFile {
  readonly fd: number
  readonly stats: BigIntStats
  readonly stream: Readable
  close(): Promise<void>
}

/**
 * Opens any kind of file. A call that waits for the writer of a named pipe could not be given up, and would keep
 * the process from ending, so a pipe is opened without waiting and then watched by the event loop.
 */
export async function openSourceFile(path: string, signal: AbortSignal): Promise<SourceFile> {
  // On Windows, a `stat` of a pipe uses up a connection to it.
  const byName = isWindows() ? undefined : await stat(path).catch(() => undefined)
  const isPipe = byName?.isFIFO() && canWatch(byName)
  const opening = promisify(open)(path, constants.O_RDONLY | (isPipe ? constants.O_NONBLOCK : 0))
  const fd = await abortable(opening, signal).catch((error: unknown) => {
    // A device may keep the call waiting all the same.
    opening.then(closeSync).catch(() => {})
    throw error
  })
  let stats: BigIntStats
  let stream: Readable
  try {
    stats = fstatSync(fd, { bigint: true })
    stream = isPipe
      ? new (process.getBuiltinModule('node:net').Socket)({ fd, writable: false })
      : createReadStream(path, { fd, highWaterMark: CHUNK_SIZE })
  } catch (error) {
    closeSync(fd)
    throw error
  }
  // An error that comes before the reader does is kept in the stream.
  stream.on('error', () => {})
  const closed = new Promise<void>((resolve) => stream.once('close', resolve))
  return {
    fd,
    stats,
    stream,
    async close(): Promise<void> {
      stream.destroy()
      // The close waits for a read that is under way, which on a device may take any time.
      if (isPipe || stats.isFile() || stats.isDirectory()) await closed
    },
  }
}

/**
 * The chunks of a regular file, read synchronously into `buffer`: each is valid until the next. For a file in the
 * system's cache, that is several times as fast as a trip through Node's thread pool.
 */
export function* readChunks(fd: number, buffer: Uint8Array): Generator<Uint8Array, void> {
  for (let length; (length = readSync(fd, buffer, 0, buffer.length, null)) > 0;)
    yield buffer.subarray(0, length)
}
