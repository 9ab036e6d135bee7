import { XzError } from '../errors.js'
import { type Address, refusal, type Wishes } from './http-address.js'
import { abortable, onAbort } from '../pump/waiting.js'

/** How long a server may keep us waiting for its headers, or for more of its body. */
const MAX_SILENCE_MS = 30_000
/** The content encodings that some `fetch` undoes. Any other is a mere label, and the bytes come as they are. */
const DECODED_BY_FETCH = /(^|,)\s*((x-)?gzip|deflate|br|zstd)\s*(,|$)/i

/** The answer to one request, with its body still to be read. Whoever has it must close it. */
export interface HttpAnswer {
  readonly response: Response
  readonly redirectedTo: string | undefined
  /** Its content encoding, if `fetch` undoes that. Its lengths and ranges then count other bytes than we get. */
  readonly encoding: string | undefined
  /** The next part of the body, or nothing at its end. */
  read(): Promise<Uint8Array | undefined>
  /** Gives up the connection, unless the body has ended. It may be called twice. */
  close(): void
}

/** Thrown for a failure that another try may not meet. It never reaches the caller, who gets its `error`. */
export class TemporaryFailure extends Error {
  constructor(readonly error: XzError) {
    super(error.message)
  }
}

/** Sends one request. Aborting `signal` closes it at any time, and fails its reads with the reason. */
export async function ask(
  address: Address,
  target: string,
  wishes: Wishes,
  signal: AbortSignal,
): Promise<HttpAnswer> {
  signal.throwIfAborted()
  const connection = new AbortController()
  let body: Body | undefined
  let hasEnded = false
  const forgetSignal = onAbort(signal, close)

  function close(): void {
    forgetSignal()
    if (hasEnded) return
    // The caller's `fetch` may not pass the signal on, so the body is cancelled too.
    body?.cancel()
    connection.abort()
  }

  /** The clock runs only while we wait, so a slow reader is never taken for a silent server. */
  async function waitFor<T>(work: () => Promise<T>, failure: string): Promise<T> {
    let isSilent = false
    const timer = setTimeout(() => {
      isSilent = true
      close()
    }, MAX_SILENCE_MS)
    try {
      return await abortable(work(), connection.signal)
    } catch (cause) {
      close()
      signal.throwIfAborted()
      if (cause instanceof XzError) throw cause
      throw new TemporaryFailure(
        isSilent ? refusal(`sent nothing for ${MAX_SILENCE_MS / 1000} seconds`) : refusal(failure, cause),
      )
    } finally {
      clearTimeout(timer)
    }
  }

  return waitFor(async () => {
    const [response, redirectedTo] = await address.send(target, wishes, connection.signal)
    const { next, cancel } = (body = bodyOf(response))
    if (connection.signal.aborted) cancel()
    return {
      response,
      redirectedTo,
      encoding: DECODED_BY_FETCH.exec(response.headers.get('content-encoding') ?? '')?.[2],
      async read(): Promise<Uint8Array | undefined> {
        const { value } = await waitFor(next, 'broke off its answer')
        hasEnded = !value
        return value
      },
      close,
    }
  }, 'could not be reached')
}

interface Body {
  next: () => Promise<{ value?: Uint8Array }>
  cancel: () => void
}

interface NodeBody extends AsyncIterable<Uint8Array, undefined> {
  destroy?(): void
}

/** A body is a WHATWG stream, a Node stream as in node-fetch, or missing as in React Native. */
function bodyOf(response: Response): Body {
  const body = response.body as ReadableStream<Uint8Array> | NodeBody | null | undefined
  if (body && 'getReader' in body) {
    const reader = body.getReader()
    return { next: () => reader.read(), cancel: () => void reader.cancel().catch(() => {}) }
  }
  const parts = body?.[Symbol.asyncIterator]?.() ?? inOnePart(response)
  return { next: () => parts.next(), cancel: () => body?.destroy?.() }
}

async function* inOnePart(response: Response): AsyncGenerator<Uint8Array, undefined> {
  yield new Uint8Array(await response.arrayBuffer())
}
