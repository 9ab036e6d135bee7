// Every kind of source as chunks of bytes. Each is given a signal, and lets go of its stream when that fires.
import { asBytes, toBytes } from '../bytes.js'
import { misuse, XzError } from '../errors.js'
import { download } from '../seek/http-download.js'
import type { XzOpenOptions } from '../seek/types.js'
import { abortable, onAbort } from '../pump/waiting.js'
import { describeValue } from '../validate.js'

/** Either kind of stream, or any async iterable of bytes. */
export type TarByteStream = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>

/** Where a .tar.xz comes from. A string is a URL. */
export type TarSource = ArrayBufferView | ArrayBufferLike | Blob | Response | TarByteStream | URL | string

/** @internal */
export interface Input {
  /** The length of all chunks, where it is known. */
  size: number | undefined
  /** A chunk is valid only until the next is asked for. */
  chunks: AsyncIterable<Uint8Array>
}

/** @internal Takes hold of `source` before it returns, so that an error of a stream is never without a listener. */
export async function openInput(
  source: TarSource,
  http: Pick<XzOpenOptions, 'fetch' | 'headers'>,
  signal: AbortSignal,
): Promise<Input> {
  if (typeof source === 'string' || source instanceof URL) return download(String(source), http, signal)
  if (isResponse(source)) return openResponse(source, signal)
  const input = openData(source, signal)
  if (input) return input
  throw misuse(
    `The source must be bytes, a Blob, a Response, a stream or a URL; got ${describeValue(source)}`,
  )
}

/** @internal Bytes, a `Blob` or a stream; nothing for any other value. */
export function openData(data: unknown, signal: AbortSignal): Input | undefined {
  const bytes = asBytes(data)
  if (bytes) return { size: bytes.length, chunks: only(bytes) }
  const object = Object(data) as Partial<Blob & ReadableStream & AsyncIterable<unknown>>
  if (object.getReader || object[Symbol.asyncIterator]) {
    return { size: undefined, chunks: chunksOf(data as TarByteStream, signal) }
  }
  if (!object.slice || !object.stream) return undefined
  return { size: object.size, chunks: chunksOf(object.stream(), signal) }
}

/** @internal A Node stream that fails with no listener ends the process. It keeps the error for its reader. */
export function keepErrors(stream: unknown): void {
  const emitter = stream as { on?(event: string, listener: () => void): void } | undefined
  emitter?.on?.('error', () => {})
}

/** @internal Cancels `data` if it is a stream that nobody reads. */
export function discard(data: unknown): void {
  const stream = data as Partial<ReadableStream & { destroy(): void }> | undefined
  keepErrors(stream)
  if (stream?.locked === false) stream.cancel!().catch(() => {})
  else stream?.destroy?.()
}

async function* only(bytes: Uint8Array): AsyncGenerator<Uint8Array, void> {
  yield bytes
}

/** By its shape, since it may come from another realm or another implementation of `fetch`. */
function isResponse(source: unknown): source is Response {
  return typeof (source as Response | undefined)?.ok === 'boolean' && 'body' in (source as Response)
}

function openResponse({ ok, status, headers, body, bodyUsed }: Response, signal: AbortSignal): Input {
  if (bodyUsed) throw misuse('The body of the Response has been read already')
  const chunks = body ? chunksOf(body, signal) : only(new Uint8Array())
  if (!ok) throw new XzError('LZMA_SOURCE_ERROR', `The server answered with status ${status}`)
  // The length counts the bytes before `fetch` has decoded them.
  const isDecoded = /gzip|deflate|br|zstd/i.test(headers.get('content-encoding') ?? '')
  return { size: (!isDecoded && Number(headers.get('content-length'))) || undefined, chunks: asBody(chunks) }
}

/** Gives a code to the failure of a connection, unless the caller has caused it. */
async function* asBody(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  try {
    yield* chunks
  } catch (cause) {
    if (['AbortError', 'TimeoutError'].includes((cause as Error | undefined)?.name ?? '')) throw cause
    throw new XzError('LZMA_SOURCE_ERROR', 'The body of the Response broke off', { cause })
  }
}

function chunksOf(stream: TarByteStream, signal: AbortSignal): AsyncIterable<Uint8Array> {
  keepErrors(stream)
  const values = valuesOf(stream, signal)
  return (async function* (): AsyncGenerator<Uint8Array, void> {
    for await (const value of values) yield toBytes(value)
  })()
}

/**
 * @internal The values of a stream or an iterable of the caller's. Waiting for one ends when `signal` fires, however
 * long the other side takes, and the stream is then cancelled even if it was never read.
 */
export function valuesOf<T>(
  source: ReadableStream<T> | AsyncIterable<T> | Iterable<T>,
  signal: AbortSignal,
): AsyncIterable<T> {
  const { next, cancel } = iteratorOf(source)
  const release = (reason?: unknown): void => void cancel(reason).catch(() => {})
  const forget = onAbort(signal, release)
  return (async function* (): AsyncGenerator<T, void> {
    let result: Partial<IteratorResult<T>> | undefined
    try {
      signal.throwIfAborted()
      while (!(result = await abortable(next(), signal)).done) yield result.value as T
    } finally {
      forget()
      if (!result?.done && !signal.aborted) release()
    }
  })()
}

interface CancellableIterator<T> {
  next(): Partial<IteratorResult<T>> | Promise<Partial<IteratorResult<T>>>
  cancel(reason: unknown): Promise<unknown>
}

function iteratorOf<T>(source: ReadableStream<T> | AsyncIterable<T> | Iterable<T>): CancellableIterator<T> {
  // Not every browser can iterate over a stream.
  if ('getReader' in source) {
    if (source.locked) throw misuse('The stream is locked to another reader')
    const reader = source.getReader()
    return { next: () => reader.read(), cancel: (reason) => reader.cancel(reason) }
  }
  const iterator = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]()
  return {
    next: () => iterator.next(),
    async cancel(): Promise<unknown> {
      // The iterator of a Node stream would first wait for the read that is under way.
      ;(source as { destroy?(): void }).destroy?.()
      return iterator.return?.()
    },
  }
}
