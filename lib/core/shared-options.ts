import { type BufferCache, sharedCache } from '../memory/buffer-cache.js'
import type { BackendChoice } from '../memory/memory.js'
import { badOption, checkChoice, checkLimit } from '../validate.js'

/** The option of everything that compresses or decompresses. */
export interface BackendOption {
  /**
   * What runs the hot loops. `'auto'`, the default, uses WebAssembly where it works, and else JavaScript; with a
   * `cache` of your own it uses JavaScript. `'js'` never touches `WebAssembly`. `'wasm'` fails where it cannot be had.
   */
  backend?: BackendChoice
}

/** The options that both coders share. */
export interface CacheOption extends BackendOption {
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

/** @internal As in liblzma, a limit of 0 is taken as 1, and not as "no limit". */
export function resolveMemlimit(memlimit: unknown): number {
  return Math.max(1, checkLimit('memlimit', memlimit) ?? Infinity)
}

/** @internal */
export function resolveBackend(backend: unknown): BackendChoice {
  return checkChoice<BackendChoice>('backend', backend, ['auto', 'wasm', 'js']) ?? 'auto'
}
