import { systemCores, systemMemory } from '../platform/system.js'

export { addressSpaceLeft } from '../platform/system.js'

/** Assumed where the runtime does not tell. */
const DEFAULT_MEMORY = 4 * 2 ** 30

/** What a worker costs besides its jobs: its heap, its code and its stack. That is 10 to 14 MiB in Node and Deno. */
export const WORKER_MEMORY = 16 << 20
/** What the calling thread needs to have workers at all: mostly message buffers that are spare or await collection. */
const CALLER_MEMORY = 16 << 20

export function coreCount(): number {
  return globalThis.navigator?.hardwareConcurrency || systemCores() || 1
}

let budget: number | undefined

/** What threads may use without a `memlimit`: a quarter of the memory that the process may have. */
export function defaultThreadMemory(): number {
  return (budget ??= Math.floor(processMemory() / 4))
}

/** The part of that which is left for workers and their jobs. */
export function workerBudget(): number {
  return defaultThreadMemory() - CALLER_MEMORY
}

/** A `memlimit` counts only the jobs, so the workers themselves always have to fit in the default. */
export function mostWorkers(): number {
  return Math.max(1, Math.floor(workerBudget() / WORKER_MEMORY))
}

/** How many of `wanted` threads fit in memory if the job of each needs `memory`, on top of `shared`; at least one. */
export function threadsWithin(memlimit: number, memory: number, wanted: number, shared: number): number {
  const fitting =
    memlimit === Infinity
      ? (workerBudget() - shared) / (memory + WORKER_MEMORY)
      : (memlimit - shared) / memory
  return Math.max(1, Math.min(wanted, mostWorkers(), Math.floor(fitting)))
}

function processMemory(): number {
  const gibibytes = (globalThis.navigator as { deviceMemory?: number } | undefined)?.deviceMemory
  return systemMemory(DEFAULT_MEMORY) ?? (gibibytes ? gibibytes * 2 ** 30 : DEFAULT_MEMORY)
}
