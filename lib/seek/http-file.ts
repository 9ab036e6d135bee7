import { XzError } from '../errors.js'
import { type Address, type HttpOptions, refusal, resolveAddress } from './http-address.js'
import { ask, type HttpAnswer, TemporaryFailure } from './http-answer.js'
import { sleep } from '../pump/waiting.js'

const RETRY_PAUSES_MS = [250, 500, 1000]
/** A server that asks for a longer pause is not tried again. */
const MAX_PAUSE_MS = 30_000
const TEMPORARY_STATUSES = [408, 429, 500, 502, 503, 504]
export const HAS_CHANGED = 'has changed the file since it was opened'

/** What tells one version of a file from another. */
export interface Version {
  size: number | undefined
  /** The `ETag`, or else `Last-Modified`. */
  validator: string | null
}

/** A file on an HTTP server. It follows redirects, tries again, and never mixes two versions of the file. */
export class HttpFile {
  /** From the first answer that was taken. All later ones must agree. */
  version: Version | undefined
  private readonly address: Address
  private readonly hasCallersFetch: boolean
  /** Where the latest redirect has led. Requests stay there, because another mirror's copy may have another `ETag`. */
  private mirror: string | undefined
  private hasMetEncoding: boolean = false

  constructor(url: string, options: HttpOptions) {
    this.address = resolveAddress(url, options)
    this.hasCallersFetch = !!options.fetch
  }

  /**
   * Asks for `range`, or else for the whole file, and gives what `take` makes of the answer. Tries again after a
   * failure of either that may be temporary. An answer that `take` does not throw on is left open.
   */
  request<T>(
    range: string | undefined,
    signal: AbortSignal,
    take: (answer: HttpAnswer) => T | Promise<T>,
  ): Promise<T> {
    const fromStart = (): Promise<T> => this.requestFrom(this.address.url, range, signal, take)
    return this.mirror ? this.requestFrom(this.mirror, range, signal, take).catch(fromStart) : fromStart()
  }

  /** Throws unless `answer`, which states `size`, is of the same file as before. The first call sets the version. */
  requireVersion(answer: HttpAnswer, size: number | undefined): void {
    const { headers } = answer.response
    // A proxy that may compress marks an `ETag` as weak in some of its answers.
    const validator = headers.get('etag')?.replace(/^W\//, '') ?? headers.get('last-modified')
    const version = (this.version ??= { size, validator })
    if (validator !== version.validator || (size !== undefined && size !== (version.size ??= size))) {
      throw refusal(HAS_CHANGED)
    }
  }

  /** Throws unless `answer` starts the range from `start` to `end`. Returns where it ends, and the file's size. */
  requireRange(answer: HttpAnswer, start: number, end: number): [end: number, size: number] {
    const { status, headers } = answer.response
    if (status === 416 && this.version) throw refusal(HAS_CHANGED)
    if (status !== 206) throw refusal(`answered with status ${status}`)
    requireUnencoded(answer)
    const range = /^(?:bytes[ =:]*)?(\d+)-(\d+) *\/ *(\d{1,15})$/i.exec(headers.get('content-range') ?? '')
    if (!range) throw refusal('sent no Content-Range with a size, or does not expose it to this origin')
    const [first, last, size] = range.slice(1).map(Number)
    if (this.version) this.requireVersion(answer, size)
    const lastWanted = Math.min(end, size) - 1
    if (first !== start || last < start || last > lastWanted) {
      throw refusal(`sent ${range[0]} when asked for ${start}-${lastWanted}`)
    }
    return [last + 1, size]
  }

  private async requestFrom<T>(
    target: string,
    range: string | undefined,
    signal: AbortSignal,
    take: (answer: HttpAnswer) => T | Promise<T>,
  ): Promise<T> {
    for (let retries = 0; ; retries++) {
      // A standard `fetch` adds `Accept-Encoding: identity` to a range request, even to one that has it. That would
      // spoil a signature of the headers, so the caller's `fetch` gets ours only once it has proved to need it.
      const unencoded = !range || !this.hasCallersFetch || this.hasMetEncoding
      let answer: HttpAnswer | undefined
      try {
        answer = await ask(this.address, target, { range, unencoded }, signal)
        if (answer.encoding && !unencoded) {
          this.hasMetEncoding = true
          answer.close()
          return this.requestFrom(target, range, signal, take)
        }
        const result = await take(answer)
        // The caller's `fetch` may add credentials, so it never gets a mirror's address.
        if (target === this.address.url && !this.hasCallersFetch) this.mirror = answer.redirectedTo
        return result
      } catch (failure) {
        answer?.close()
        signal.throwIfAborted()
        const error = failure instanceof TemporaryFailure ? failure.error : failure
        const isTemporary = error !== failure || (error instanceof XzError && this.mayDoBetter(answer))
        const pause = Math.max(RETRY_PAUSES_MS[retries], answer ? retryAfter(answer.response) : 0)
        if (!isTemporary || retries === RETRY_PAUSES_MS.length || pause > MAX_PAUSE_MS) throw error
        await sleep(pause, signal)
      }
    }
  }

  /** Whether another answer may be better than this refused one. */
  private mayDoBetter(answer: HttpAnswer | undefined): boolean {
    if (!answer) return false
    // The next redirect may lead to a mirror that has the version.
    return TEMPORARY_STATUSES.includes(answer.response.status) || !!(this.version && answer.redirectedTo)
  }
}

export function requireUnencoded({ encoding }: HttpAnswer): void {
  if (encoding) throw refusal(`applied the content encoding ${encoding}`)
}

export function endedEarly(length: number, statedLength: number): TemporaryFailure {
  return new TemporaryFailure(refusal(`sent only ${length} of ${statedLength} bytes`))
}

/** The pause that the server asks for, in milliseconds. */
function retryAfter({ headers }: Response): number {
  const value = headers.get('retry-after') ?? ''
  return (/^\d+$/.test(value) ? +value * 1000 : Date.parse(value) - Date.now()) || 0
}
