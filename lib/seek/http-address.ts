import { misuse, XzError } from '../errors.js'
import type { XzOpenOptions } from './types.js'

const MAX_REDIRECTS = 20
const HTTP = /^https?:/i
/** The caller's headers that may follow a redirect to another origin. Any other may be a credential. */
const HARMLESS_HEADER = /^(accept|user-agent)$/

export type HttpOptions = Pick<XzOpenOptions, 'fetch' | 'headers'>

/** What one request adds to the caller's headers. */
export interface Wishes {
  /** The `Range` header. Without one, the whole file is asked for. */
  range: string | undefined
  /** Whether to ask that the server apply no content encoding. */
  unencoded: boolean
}

/** Where a file is, and who may see the caller's credentials. */
export interface Address {
  /** The caller's URL, resolved, and without a user or password. */
  readonly url: string
  /** Sends a request to `target`. Gives the answer, and where a redirect has led, if one has. */
  send(target: string, wishes: Wishes, signal: AbortSignal): Promise<[Response, redirectedTo?: string]>
}

export function resolveAddress(given: string, options: HttpOptions): Address {
  // A browser refuses a `fetch` that is called as a method of another object.
  const { fetch = globalThis.fetch } = options
  const { document, location } = globalThis
  const home = parseUrl(given, document?.baseURI ?? location?.href)
  // With the caller's `fetch`, only a malformed HTTP URL is refused. Outside a browser, ours also refuses other schemes.
  if (options.fetch ? !home && HTTP.test(given) : !home || !(location || /^(https?|blob):/.test(home.href))) {
    throw misuse(
      'A URL must be valid and start with http: or https:; openXzFile of xz-streams/fs opens a path',
    )
  }
  const login = home && HTTP.test(home.href) && takeLogin(home)
  // The caller's `fetch` may have its own idea of what a URL is.
  const url = options.fetch && !login ? given : home!.href

  function headersFor(target: string, { range, unencoded }: Wishes): Record<string, string> {
    const isHome = target === url || new URL(target).origin === home!.origin
    const headers: Record<string, string> = isHome && login ? { authorization: login } : {}
    if (unencoded) headers['accept-encoding'] = 'identity'
    for (const [name, value] of new Headers(options.headers)) {
      if (isHome || HARMLESS_HEADER.test(name)) headers[name] = value
    }
    if (range) headers.range = range
    else delete headers.range
    return headers
  }

  // Redirects are followed here, because `fetch` would take most headers along to another origin. A browser does not
  // allow that, and the caller's `fetch` keeps its own rules. A browser's cache is turned off: it mixes in stale
  // ranges, and makes requests for one URL wait for each other.
  const mode: RequestInit = location ? { cache: 'no-store' } : options.fetch ? {} : { redirect: 'manual' }

  async function send(target: string, wishes: Wishes, signal: AbortSignal): ReturnType<Address['send']> {
    for (let hops = 0; ; hops++) {
      // As a plain object, the headers survive a wrapper that spreads them.
      const response = await fetch(target, { ...mode, headers: headersFor(target, wishes), signal })
      const next = mode.redirect && /30[12378]/.test(`${response.status}`) && response.headers.get('location')
      if (!next) return [response, response.redirected ? response.url : hops ? target : undefined]
      response.body?.cancel().catch(() => {})
      const nextUrl = parseUrl(escapeRawBytes(next), target)
      if (hops === MAX_REDIRECTS || !nextUrl || !HTTP.test(nextUrl.href) || takeLogin(nextUrl)) {
        throw refusal('redirects in a loop, or to an address that cannot be used')
      }
      target = nextUrl.href
    }
  }

  return { url, send }
}

/** The URL stays out of the message, as it may hold a secret. */
export function refusal(what: string, cause?: unknown): XzError {
  return new XzError('LZMA_SOURCE_ERROR', `The server ${what}`, { cause })
}

/** Drops the runtime's error, which shows the URL. */
function parseUrl(text: string, base: string | undefined): URL | undefined {
  try {
    return new URL(text, base)
  } catch {
    return undefined
  }
}

/** A header has one character for each byte. `URL` would encode each of those as UTF-8 once more. */
function escapeRawBytes(header: string): string {
  return header.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)
}

/** Takes the user and password out of `url`, as `fetch` refuses them, and returns them as an `Authorization`. */
function takeLogin(url: URL): string | undefined {
  const login = `${url.username}:${url.password}`
  if (login === ':') return undefined
  url.username = url.password = ''
  const toByte = (escape: string): string => String.fromCharCode(parseInt(escape.slice(1), 16))
  return `Basic ${btoa(login.replace(/%[\da-f]{2}/gi, toByte))}`
}
