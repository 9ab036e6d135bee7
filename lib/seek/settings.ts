import { resolveBackend, resolveCache, resolveMemlimit } from '../core/shared-options.js'
import { optionsError } from '../errors.js'
import type { BufferCache } from '../memory/buffer-cache.js'
import type { BackendChoice } from '../memory/memory.js'
import { type StreamSettings, streamSettings } from '../streams/options.js'
import { checkBoolean, checkFunction, type OptionValues, readOptions } from '../validate.js'
import type { HttpOptions } from './http-address.js'
import type { XzOpenFileOptions, XzOpenOptions, XzRangeOptions } from './types.js'

export interface ReadSettings extends StreamSettings {
  memlimit: number
  ignoreCheck: boolean
  onUnsupportedCheck: XzOpenFileOptions['onUnsupportedCheck']
  cache: BufferCache | false
  backend: BackendChoice
}

/** What a file was opened with. Its `signal` closes the file. */
export interface FileSettings extends ReadSettings {
  http: HttpOptions
}

export const READ_OPTION_NAMES: readonly string[] = ['memlimit', 'threads', 'signal']
export const RANGE_OPTION_NAMES: readonly string[] = ['start', 'end', 'chunkSize']
export const HTTP_OPTION_NAMES: readonly string[] = ['headers', 'fetch']
const FILE_OPTION_NAMES = ['chunkSize', 'ignoreCheck', 'onUnsupportedCheck', 'cache', 'backend']

/** Reads and checks the options that every file can be opened with, and `otherNames`. */
export function resolveFileOptions(given: XzOpenOptions, otherNames: readonly string[] = []): FileSettings {
  const options = readOptions(given, [...READ_OPTION_NAMES, ...FILE_OPTION_NAMES, ...otherNames])
  return {
    ...streamSettings(options),
    memlimit: resolveMemlimit(options.memlimit),
    ignoreCheck: checkBoolean('ignoreCheck', options.ignoreCheck) ?? false,
    onUnsupportedCheck: checkFunction('onUnsupportedCheck', options.onUnsupportedCheck),
    cache: resolveCache(options.cache),
    backend: resolveBackend(options.backend),
    http: httpSettings(options),
  }
}

/** Checks the share of `options` that is for a URL. */
export function httpSettings({ headers, fetch }: OptionValues<HttpOptions>): HttpOptions {
  return { headers: checkHeaders(headers ?? undefined), fetch: checkFunction('fetch', fetch ?? undefined) }
}

/** Checks the options of one read or stream, and lays them over the file's settings. */
export function readSettings(file: ReadSettings, options: OptionValues<XzRangeOptions>): ReadSettings {
  const { signal, chunkSize, workers } = streamSettings(options)
  return {
    ...file,
    signal,
    chunkSize: options.chunkSize === undefined ? file.chunkSize : chunkSize,
    workers: options.threads === undefined ? file.workers : workers,
    memlimit: options.memlimit === undefined ? file.memlimit : resolveMemlimit(options.memlimit),
  }
}

/** They are not copied, so that the caller can renew a token in them while a file is open. */
function checkHeaders(headers: XzOpenOptions['headers']): XzOpenOptions['headers'] {
  try {
    if (headers !== undefined) new Headers(headers)
    return headers
  } catch {
    // The runtime's own message would show the value.
    throw optionsError('Option headers must be valid HTTP headers')
  }
}
