import { resolveBackend, resolveCache, resolveMemlimit } from '../core/shared-options.js'
import type { BufferCache } from '../memory/buffer-cache.js'
import type { BackendChoice } from '../memory/memory.js'
import { splitOptions, resolveStreamOptions, type StreamSettings } from '../streams/options.js'
import { checkBoolean, checkFunction, checkNames } from '../validate.js'
import type { XzOpenFileOptions } from './types.js'

export interface ReadSettings extends StreamSettings {
  memlimit: number
  ignoreCheck: boolean
  onUnsupportedCheck: XzOpenFileOptions['onUnsupportedCheck']
  cache: BufferCache | false
  backend: BackendChoice
}

/** Checks options that may have `otherNames` besides those of every read, and lays them over `defaults`. */
export function resolveSettings(
  given: XzOpenFileOptions,
  otherNames: readonly string[],
  defaults?: XzOpenFileOptions,
): ReadSettings {
  const names = ['memlimit', 'threads', 'signal', ...otherNames]
  checkNames(given, names)
  const options = { ...defaults, ...splitOptions(given, names)[0] }
  return {
    ...resolveStreamOptions(options),
    memlimit: resolveMemlimit(options.memlimit),
    ignoreCheck: checkBoolean('ignoreCheck', options.ignoreCheck) ?? false,
    onUnsupportedCheck: checkFunction('onUnsupportedCheck', options.onUnsupportedCheck),
    cache: resolveCache(options.cache),
    backend: resolveBackend(options.backend),
  }
}
