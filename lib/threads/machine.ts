import type * as fs from 'node:fs'
import type * as os from 'node:os'
import { builtinModule } from '../pump/host.js'

/** Assumed where the runtime does not tell. */
const DEFAULT_MEMORY = 4 * 2 ** 30

export function coreCount(): number {
  return (
    globalThis.navigator?.hardwareConcurrency ||
    builtinModule<typeof os>('node:os')?.availableParallelism() ||
    1
  )
}

let budget: number | undefined

/** What threads may use without a `memlimit`: a quarter of the memory that the process may have. */
export function defaultThreadMemory(): number {
  return (budget ??= Math.floor(processMemory() / 4))
}

/** How many of `wanted` threads fit in memory if each needs `memory`, on top of `shared`; at least one. */
export function threadsWithin(memlimit: number, memory: number, wanted: number, shared: number): number {
  const available = memlimit === Infinity ? defaultThreadMemory() : memlimit
  return Math.max(1, Math.min(wanted, Math.floor((available - shared) / memory)))
}

function processMemory(): number {
  try {
    const system = builtinModule<typeof os>('node:os')
    if (system)
      return Math.min(
        system.totalmem() || DEFAULT_MEMORY,
        process.constrainedMemory?.() || Infinity,
        addressSpaceLeft(),
      )
  } catch {
    // Deno wants a permission for these.
  }
  const gibibytes = (globalThis.navigator as { deviceMemory?: number } | undefined)?.deviceMemory
  return gibibytes ? gibibytes * 2 ** 30 : DEFAULT_MEMORY
}

/** How much more the process may map under `ulimit -v`. Only Linux tells. */
export function addressSpaceLeft(): number {
  const read = (file: string, pattern: RegExp): number =>
    Number(pattern.exec(builtinModule<typeof fs>('node:fs')!.readFileSync(`/proc/self/${file}`, 'utf8'))![1])
  try {
    // Deno would ask the user for permission to read these files.
    if ('Deno' in globalThis) return Infinity
    return read('limits', /address space +(\d+)/) - read('status', /VmSize:\s+(\d+)/) * 1024
  } catch {
    return Infinity
  }
}
