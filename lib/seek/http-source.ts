import { XzError } from '../errors.js'
import { TELLING_LENGTH } from '../formats/common/looks-like.js'
import { refusal, resolveAddress } from './http-address.js'
import type { XzByteSource, XzOpenOptions } from './types.js'
import { abortable, sleep } from './waiting.js'

const RETRY_PAUSES_MS = [250, 500, 1000]
/** A server that asks for a longer pause is not tried again. */
const MAX_PAUSE_MS = 30_000
const TEMPORARY_STATUSES = [408, 429, 500, 502, 503, 504]
const IGNORES_RANGES = 'ignores range requests'
const HAS_CHANGED = 'has changed the file since it was opened'

/** Opens a file on an HTTP server. The first request learns its size and version, and brings its header. */
export async function openUrl(
  given: string,
  options: XzOpenOptions,
  signal: AbortSignal,
): Promise<XzByteSource> {
  const { url, send } = resolveAddress(given, options)
  let size = 0
  /** The file's size and its `ETag` or `Last-Modified`, from the first complete answer. All later ones must agree. */
  let version: string | undefined
  /** Where the latest redirect has led. Reads stay there, because another mirror's copy may have another `ETag`. */
  let mirror: string | undefined

  /** Throws unless `response` starts the range asked for, of the same file as before. Returns its length. */
  function admit(response: Response, offset: number, length: number): number {
    const { status, headers } = response
    if (status === 416 && version) throw refusal(HAS_CHANGED)
    if (status === 200 && version) throw refusal(IGNORES_RANGES)
    if (status !== 200 && status !== 206) throw refusal(`answered with status ${status}`)
    const encoding = headers.get('content-encoding') ?? 'identity'
    if (encoding !== 'identity') throw refusal(`applied the content encoding ${encoding}`)
    // A file that fits in the first range may come whole.
    if (status === 200) return length
    const range = /^bytes (\d+)-(\d+)\/(\d{1,15})$/i.exec(headers.get('content-range') ?? '')
    if (!range) throw refusal('sent no Content-Range with a size, or does not expose it to this origin')
    if (version && version !== versionOf(response, +range[3])) throw refusal(HAS_CHANGED)
    size = +range[3]
    const last = Math.min(offset + length, size) - 1
    if (+range[1] !== offset || +range[2] < offset || +range[2] > last) {
      throw refusal(`sent ${range[0]} when asked for ${offset}-${last}`)
    }
    return +range[2] + 1 - offset
  }

  /** Gives the range, or its first part. Tries again after a failure that may be temporary. */
  async function request(
    target: string,
    offset: number,
    length: number,
    signal: AbortSignal,
  ): Promise<Uint8Array> {
    for (let retries = 0; ; retries++) {
      signal.throwIfAborted()
      let body: ReadableStreamDefaultReader<Uint8Array> | undefined
      let isTemporary = false
      let pause = RETRY_PAUSES_MS[retries]
      try {
        const range = `bytes=${offset}-${offset + length - 1}`
        const [response, redirectedTo] = await abortable(send(target, range, signal), signal)
        const isWhole = response.status === 200
        body = response.body?.getReader()
        if (!version && saysEmpty(response)) return new Uint8Array(0)
        // The next redirect may lead to a mirror that has the version.
        isTemporary = TEMPORARY_STATUSES.includes(response.status) || !!(version && redirectedTo)
        pause = Math.max(pause, retryAfter(response))
        const bytes = new Uint8Array(admit(response, offset, length))
        let filled = 0
        for (let part; (part = (await abortable(body?.read(), signal))?.value); filled += part.length) {
          if (filled + part.length > bytes.length) {
            throw refusal(isWhole ? IGNORES_RANGES : 'sent more than the range')
          }
          bytes.set(part, filled)
        }
        if (isWhole) size = filled
        else if (filled < bytes.length) {
          isTemporary = true
          throw refusal(`sent only ${filled} of ${bytes.length} bytes`)
        }
        version = versionOf(response, size)
        // The caller's `fetch` may add credentials, so it never gets a mirror's address.
        if (target === url && !options.fetch) mirror = redirectedTo
        return bytes.subarray(0, filled)
      } catch (cause) {
        signal.throwIfAborted()
        const isRefusal = cause instanceof XzError
        if ((isRefusal && !isTemporary) || retries === RETRY_PAUSES_MS.length || pause > MAX_PAUSE_MS) {
          throw isRefusal ? cause : refusal(body ? 'broke off its answer' : 'could not be reached', cause)
        }
      } finally {
        body?.cancel().catch(() => {})
      }
      await sleep(pause, signal)
    }
  }

  const head = await request(url, 0, TELLING_LENGTH, signal)
  return {
    size,
    read(
      offset: number,
      length: number,
      { signal }: { signal: AbortSignal },
    ): Uint8Array | Promise<Uint8Array> {
      // Serving the start from memory means that no later range is the whole file, which some servers answer with 200.
      if (offset < head.length) return head.subarray(offset, offset + length)
      const fromStart = (): Promise<Uint8Array> => request(url, offset, length, signal)
      return mirror ? request(mirror, offset, length, signal).catch(fromStart) : fromStart()
    },
  }
}

function versionOf({ headers }: Response, size: number): string {
  return `${size} ${headers.get('etag') ?? headers.get('last-modified')}`
}

/** Whether the answer to a range from byte 0 is that the file has no such byte. */
function saysEmpty({ status, headers }: Response): boolean {
  return headers.get('content-range')?.endsWith('/0') ?? status === 416
}

/** The pause that the server asks for, in milliseconds. */
function retryAfter({ headers }: Response): number {
  const value = headers.get('retry-after') ?? ''
  return (/^\d+$/.test(value) ? +value * 1000 : Date.parse(value) - Date.now()) || 0
}
