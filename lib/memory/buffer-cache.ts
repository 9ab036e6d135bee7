import { optionsError } from '../errors.js'
import { Shelf } from './shelf.js'

/**
 * Where coders get their large arrays from and return them to. A returned buffer still holds data of the
 * stream that used it. Coders never let old contents reach their output, so a cache need not clear it.
 */
export interface BufferCache {
  /** Hands over a buffer of exactly `byteLength` bytes, or nothing to have a new one allocated. */
  take(byteLength: number): ArrayBuffer | undefined
  /** Receives a buffer that no coder uses any more. The cache may keep or drop it. */
  give(buffer: ArrayBuffer): void
}

/** Options of {@link createBufferCache}. */
export interface BufferCacheOptions {
  /** The most the cache holds, in bytes. The default is 32 MiB. */
  maxBytes?: number
}

const DEFAULT_MAX_BYTES = 32 << 20
/** Keeps the search for a size short. */
const MAX_BUFFERS = 64

/**
 * Makes a cache that holds at most `maxBytes`, and drops the longest unused buffers first. It holds them
 * weakly, so the garbage collector takes them from an idle process. Without `WeakRef` it holds nothing.
 */
export function createBufferCache({ maxBytes = DEFAULT_MAX_BYTES }: BufferCacheOptions = {}): BufferCache {
  if (typeof maxBytes !== 'number' || !(maxBytes >= 0)) {
    throw optionsError(`Option maxBytes must be a number, 0 or more; got ${String(maxBytes)}`)
  }
  return cacheOf(maxBytes)
}

function cacheOf(maxBytes: number): BufferCache {
  const shelf = new Shelf<ArrayBuffer>(maxBytes)
  return {
    take: (byteLength) => shelf.take((buffer) => buffer.byteLength === byteLength),
    give: (buffer) => shelf.put(buffer, MAX_BUFFERS),
  }
}

/** @internal A cache that is not the caller's, and so may keep instances of WebAssembly too. */
export interface PackageCache extends BufferCache {
  readonly idleInstances: Shelf<{ byteLength: number }>
}

/** @internal */
export function createPackageCache(maxBytes: number = DEFAULT_MAX_BYTES): PackageCache {
  return { ...cacheOf(maxBytes), idleInstances: new Shelf(maxBytes) }
}

/** @internal The default of the `cache` option. */
export const sharedCache: PackageCache = /* @__PURE__ */ createPackageCache()
