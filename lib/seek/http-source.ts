import { misuse, XzError } from '../errors.js'
import { TELLING_LENGTH } from '../formats/looks-like.js'
import type { Source } from './source.js'
import type { XzOpenOptions } from './types.js'
import { abortable } from './waiting.js'

/** Opens a file on an HTTP server. The first request learns its size and version, and brings its header. */
export async function openUrl(url: string, options: XzOpenOptions, signal: AbortSignal): Promise<Source> {
  // A browser refuses a `fetch` that is called as a method of another object.
  const { fetch = globalThis.fetch } = options
  if (!options.fetch && !/^(https?|blob):/i.test(url) && !globalThis.location) {
    throw misuse('A URL must start with http: or https:; openXzFile of xz-streams/fs opens a path')
  }
  let size = Infinity
  let version: string | undefined

  /** Throws unless `response` is the range asked for, of the same file as before. Returns its length. */
  function admit({ status, headers }: Response, offset: number, length: number): number {
    if (status === 200) throw refusal('ignores range requests')
    if (status === 416 && version) throw refusal('has changed the file since it was opened')
    if (status !== 206) throw refusal(`answered with status ${status}`)
    const encoding = headers.get('content-encoding') ?? 'identity'
    if (encoding !== 'identity') throw refusal(`applied the content encoding ${encoding}`)
    const range = /^bytes (\d+)-(\d+)\/(\d{1,15})$/i.exec(headers.get('content-range') ?? '')
    if (!range) throw refusal('sent no Content-Range with a size, or does not expose it to this origin')
    const seen = `${range[3]} ${headers.get('etag') ?? headers.get('last-modified')}`
    if (seen !== (version ??= seen)) throw refusal('has changed the file since it was opened')
    size = +range[3]
    const end = Math.min(offset + length, size)
    if (+range[1] !== offset || +range[2] !== end - 1) {
      throw refusal(`sent ${range[0]} when asked for ${offset}-${end - 1}`)
    }
    return end - offset
  }

  async function request(offset: number, length: number, signal: AbortSignal): Promise<Uint8Array> {
    let body: ReadableStreamDefaultReader<Uint8Array> | undefined
    const headers = new Headers(options.headers)
    headers.set('range', `bytes=${offset}-${offset + length - 1}`)
    try {
      // As a plain object, the headers survive a wrapper that spreads them.
      const response = await abortable(fetch(url, { headers: Object.fromEntries(headers), signal }), signal)
      body = response.body?.getReader()
      const bytes = new Uint8Array(admit(response, offset, length))
      let filled = 0
      for (let part; (part = (await abortable(body?.read(), signal))?.value); filled += part.length) {
        if (filled + part.length > bytes.length) throw refusal('sent more than the range')
        bytes.set(part, filled)
      }
      if (filled < bytes.length) throw refusal(`sent only ${filled} of ${bytes.length} bytes`)
      return bytes
    } catch (cause) {
      body?.cancel().catch((): void => {})
      signal.throwIfAborted()
      if (cause instanceof XzError) throw cause
      throw refusal(body ? 'broke off its answer' : 'could not be reached', cause)
    }
  }

  const head = await request(0, TELLING_LENGTH, signal)
  return {
    size,
    maxRead: 4 << 20,
    read: async (offset: number, length: number, signal: AbortSignal): Promise<Uint8Array> =>
      offset + length > head.length
        ? request(offset, length, signal)
        : head.subarray(offset, offset + length),
  }
}

/** The URL stays out of the message, as it may hold a secret. */
function refusal(what: string, cause?: unknown): XzError {
  return new XzError('LZMA_SOURCE_ERROR', `The server ${what}`, { cause })
}
