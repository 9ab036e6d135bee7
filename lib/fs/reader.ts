// Reading from a descriptor of any kind, for the library and the command. A plain read of a pipe waits for its writer,
// cannot be given up, and keeps the process from ending. So the event loop watches a pipe wherever it can, and only
// other reads go to Node's thread pool.
import { close, read, readSync, type Stats } from 'node:fs'
import type { Readable } from 'node:stream'
import type { Input } from '../tar/sources.js'

export const CHUNK_SIZE = 256 << 10
/** How long to wait for an input to show that it is short. A worker takes longer than this to start. */
const LOOK_AHEAD_MS = 20
const TYPE_BITS = 0o170000
const PIPE_TYPE = 0o010000

/** The bytes of a descriptor, read without blocking the event loop. */
export interface Reader {
  readonly chunks: AsyncIterable<Buffer>
  /** Stops reading, and closes the descriptor. It never fails, and never waits for a writer. */
  close(): Promise<void>
}

/** A pipe or a socket. On Windows, Node's `isFIFO` is always false, though the mode tells. */
export function isPipe(stats: Stats): boolean {
  return (stats.mode & TYPE_BITS) === PIPE_TYPE || stats.isSocket()
}

/** On macOS, the event loop never hears that the last writer of a pipe with a name has gone. */
export function hidesItsEnd(pipe: Stats): boolean {
  return process.platform === 'darwin' && pipe.isFIFO() && pipe.nlink > 0
}

/** Whether a socket can be made of a pipe's descriptor, so that the event loop watches it. Bun and Deno make none. */
export function canWatch(pipe: Stats): boolean {
  return !process.versions.bun && !process.versions.deno && !hidesItsEnd(pipe)
}

/** For a pipe that passes `canWatch`. */
export function watchPipe(fd: number): Reader {
  return readStream(new (process.getBuiltinModule('node:net').Socket)({ fd, writable: false }))
}

export function readStream(stream: Readable): Reader {
  // An error that comes before the first read is kept in the stream.
  stream.on('error', () => {})
  const closed = new Promise<void>((resolve) => stream.once('close', resolve))
  return {
    chunks: stream,
    close(): Promise<void> {
      stream.destroy()
      return closed
    },
  }
}

/** A read of what `isOnDisk` ends soon, so one is kept under way. On a pipe or a device, it may take any time. */
export function readInBackground(fd: number, isOnDisk: boolean): Reader {
  let reading: Promise<Buffer> | undefined
  let isClosed = false
  async function* chunks(): AsyncGenerator<Buffer, void> {
    while (!isClosed) {
      const chunk = await (reading ?? (reading = readChunk(fd)))
      if (chunk.length === 0 || isClosed) return
      reading = isOnDisk ? readChunk(fd) : undefined
      // The next turn of the loop throws a failure.
      reading?.catch(() => {})
      yield chunk
    }
  }
  return {
    chunks: chunks(),
    async close(): Promise<void> {
      isClosed = true
      // The number of the descriptor must not go to another file while a read may still use it.
      const closing = Promise.allSettled([reading]).then(() => new Promise((resolve) => close(fd, resolve)))
      if (isOnDisk) await closing
    },
  }
}

function readChunk(fd: number): Promise<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK_SIZE)
  return new Promise((resolve, reject) => {
    read(fd, buffer, 0, CHUNK_SIZE, null, (error, length) =>
      error ? reject(error) : resolve(buffer.subarray(0, length)),
    )
  })
}

/**
 * The chunks of a regular file, read synchronously into `buffer`: each is valid until the next. For a file in the
 * system's cache, that is several times as fast as a trip through Node's thread pool.
 */
export function* readChunks(fd: number, buffer: Uint8Array): Generator<Uint8Array, void> {
  for (let length; (length = readSync(fd, buffer, 0, buffer.length, null)) > 0;)
    yield buffer.subarray(0, length)
}

/** Gives the same input, with its size if that is unknown but the input ends soon and within `limit` bytes. */
export async function measureIfShort(input: Input, limit: number): Promise<Input> {
  if (input.size !== undefined) return input
  const iterator = input.chunks[Symbol.asyncIterator]()
  let timer: NodeJS.Timeout | undefined
  const timeIsUp = new Promise<void>((resolve) => void (timer = setTimeout(resolve, LOOK_AHEAD_MS)))
  const held: Uint8Array[] = []
  let length = 0
  let pending = iterator.next()
  let result: IteratorResult<Uint8Array> | void
  // A failure is left in `pending`, to come after the chunks before it.
  while ((result = await Promise.race([pending, timeIsUp]).catch(() => {})) && !result.done) {
    length += result.value.length
    if (length > limit) break
    held.push(new Uint8Array(result.value))
    pending = iterator.next()
  }
  clearTimeout(timer)
  async function* chunks(): AsyncGenerator<Uint8Array, void> {
    try {
      yield* held.splice(0)
      for (let next = await pending; !next.done; next = await iterator.next()) yield next.value
    } finally {
      await iterator.return?.()
    }
  }
  return { size: result?.done ? length : undefined, chunks: chunks() }
}
