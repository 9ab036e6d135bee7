import { optionsError } from '../errors.js'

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

/** @internal Things that wait to be used again. They are held weakly, so the garbage collector can take them. */
export class IdleList<Item extends { byteLength: number }> {
  private items: WeakRef<Item[]> | undefined

  constructor(private readonly maxBytes: number) {}

  /** Removes and returns the newest item that `fits`. */
  take(fits: (item: Item) => boolean): Item | undefined {
    const items = this.items?.deref() ?? []
    const index = items.findLastIndex(fits)
    return index < 0 ? undefined : items.splice(index, 1)[0]
  }

  clear(): void {
    this.items?.deref()?.splice(0)
  }

  /** Adds an item, and drops the oldest ones while there are too many bytes or more than `maxCount`. */
  put(item: Item, maxCount: number): void {
    if (item.byteLength > this.maxBytes || typeof WeakRef === 'undefined') return
    let items = this.items?.deref()
    if (!items) this.items = new WeakRef((items = []))
    items.push(item)
    let held = 0
    for (const kept of items) held += kept.byteLength
    while (held > this.maxBytes || items.length > maxCount) held -= items.shift()!.byteLength
  }
}

function cacheOf(maxBytes: number): BufferCache {
  const idle = new IdleList<ArrayBuffer>(maxBytes)
  return {
    take: (byteLength) => idle.take((buffer) => buffer.byteLength === byteLength),
    give: (buffer) => idle.put(buffer, MAX_BUFFERS),
  }
}

/** @internal A cache that is not the caller's, and so may keep instances of WebAssembly too. */
export interface PackageCache extends BufferCache {
  readonly idleInstances: IdleList<{ byteLength: number }>
}

/** @internal */
export function createPackageCache(maxBytes: number = DEFAULT_MAX_BYTES): PackageCache {
  return { ...cacheOf(maxBytes), idleInstances: new IdleList(maxBytes) }
}

/** @internal The default of the `cache` option. */
export const sharedCache: PackageCache = /* @__PURE__ */ createPackageCache()
