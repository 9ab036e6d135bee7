import { finished } from 'node:stream/promises'
import * as nodeEntry from '../../lib/index.js'
import * as liteEntry from '../../lib/lite.js'
import * as polyfillEntry from '../../lib/web-polyfill.js'
import * as webEntry from '../../lib/web.js'

type Options = Record<string, unknown>

/** One way to work both kinds of stream, so that a test is written once. */
export interface Driver {
  stream: Partial<nodeEntry.XzDecompressor & nodeEntry.XzCompressor>
  /** Settles when the stream has used the chunk up. */
  write(chunk: nodeEntry.ByteInput): Promise<void>
  end(): Promise<void>
  /** The next chunk, or nothing at the end. Nothing reads from the stream between calls. */
  read(): Promise<Uint8Array | undefined>
  cancel(): Promise<void>
}

export interface Kind {
  name: string
  compressor(options?: Options): Driver
  decompressor(options?: Options): Driver
}

function driveNode(stream): Driver {
  const written = finished(stream, { readable: false })
  written.catch(() => {})
  let chunks
  return {
    stream,
    write: (chunk) =>
      new Promise((resolve, reject) =>
        stream.write(chunk, (error) => (error ? reject(stream.errored ?? error) : resolve())),
      ),
    end: () => (stream.end(), written),
    read: async () => (await (chunks ??= stream[Symbol.asyncIterator]()).next()).value,
    cancel: async () => void stream.destroy(),
  }
}

function driveWeb(stream): Driver {
  const writer = stream.writable.getWriter()
  const reader = stream.readable.getReader()
  return {
    stream,
    write: (chunk) => writer.write(chunk),
    end: () => writer.close(),
    read: async () => (await reader.read()).value,
    cancel: () => reader.cancel(new Error('cancelled')),
  }
}

/** The Node and the WHATWG kind from the given entries, with `defaults` added to all options. */
export function kindsOf(node, web, defaults: Options = {}) {
  return [kindOf('node', node, driveNode, defaults), kindOf('web', web, driveWeb, defaults)]
}

function kindOf(name: string, entry, drive, defaults: Options = {}): Kind {
  return {
    name,
    compressor: (options) => drive(entry.createXzCompressor({ ...defaults, ...options })),
    decompressor: (options) => drive(entry.createXzDecompressor({ ...defaults, ...options })),
  }
}

export const kinds = [...kindsOf(nodeEntry, webEntry), kindOf('polyfill', polyfillEntry, driveWeb)]

/** For a suite that runs on JavaScript too. The kinds differ in nothing that a back end touches. */
export const scriptKind = kindOf('node on JavaScript', nodeEntry, driveNode, { backend: 'js' })

/** It has no compressor, and few options. */
export const liteKind = kindOf('lite', liteEntry, driveWeb)

/** Reads to the end, or to the error. */
export async function readAll(driver: Driver) {
  const chunks: Uint8Array[] = []
  let error
  try {
    for (let chunk; (chunk = await driver.read());) chunks.push(chunk)
  } catch (caught) {
    error = caught
  }
  return { output: Buffer.concat(chunks), chunks, error }
}

/** Writes each piece once the one before it is used up, and ends. The reader is the one to see an error. */
export async function writeAll(driver: Driver, pieces: Iterable<nodeEntry.ByteInput>) {
  try {
    for (const piece of pieces) await driver.write(piece)
    await driver.end()
  } catch {
    return false
  }
  return true
}

/** Sends `pieces` through the stream, and returns its output and its error. */
export async function feed(driver: Driver, pieces: Iterable<nodeEntry.ByteInput>) {
  const [result] = await Promise.all([readAll(driver), writeAll(driver, pieces)])
  return result
}

/** Reads until `length` bytes have come. */
export async function readBytes(driver: Driver, length: number) {
  const chunks: Uint8Array[] = []
  for (let count = 0; count < length; count += chunks.at(-1)!.length) chunks.push((await driver.read())!)
  return Buffer.concat(chunks)
}

export const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms))

/** Waits until `measure` has given the same value for `ms` milliseconds, and returns it. */
export async function steadyValue(measure: () => number, ms = 150) {
  for (let before = NaN; ; await sleep(ms)) {
    if (measure() === before) return before
    before = measure()
  }
}
