import { type BufferCache, sharedCache } from '../memory/buffer-cache.js'
import { badOption, checkLimit } from '../validate.js'

/** The option that both coders share. */
export interface CacheOption {
  /** Where large arrays come from and return to; `false` for none. The default is a shared, bounded cache. */
  cache?: BufferCache | false
}

/** @internal */
export function resolveCache(cache: unknown = sharedCache): BufferCache | false {
  const { take, give } = (cache ?? {}) as Partial<BufferCache>
  if (cache === false || (typeof take === 'function' && typeof give === 'function'))
    return cache as BufferCache | false
  throw badOption('cache', 'false, or an object with the methods take and give', cache)
}

/** @internal */
export function resolveMemlimit(memlimit: unknown): number {
  return Math.max(1, checkLimit('memlimit', memlimit) ?? Infinity)
}
