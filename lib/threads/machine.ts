import { systemCores, systemMemory } from '../system.js'

export { addressSpaceLeft } from '../system.js'

/** Assumed where the runtime does not tell. */
const DEFAULT_MEMORY = 4 * 2 ** 30

export function coreCount(): number {
  return globalThis.navigator?.hardwareConcurrency || systemCores() || 1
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
  const gibibytes = (globalThis.navigator as { deviceMemory?: number } | undefined)?.deviceMemory
  return systemMemory(DEFAULT_MEMORY) ?? (gibibytes ? gibibytes * 2 ** 30 : DEFAULT_MEMORY)
}
