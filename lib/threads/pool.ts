// The one pool of workers that all streams share. A worker takes turns among its jobs, so no job waits for
// another to end, and one whose reader has stalled costs only its memory.
import { addressSpaceLeft, coreCount } from './machine.js'
import { PoolWorker } from './pool-worker.js'

/** Node aborts the process if a worker finds no address space. One takes about half of this. */
const WORKER_ADDRESS_SPACE = 256 << 20

const workers: Set<PoolWorker> = /* @__PURE__ */ new Set()
/** False from a failed start until the pool is empty again. */
let mayGrow = true

/** Resolves once a worker is running, and rejects where none can start. */
export async function startPool(): Promise<void> {
  const [first = grow()] = workers
  if (!(await first?.started)) throw new Error('No worker can start')
  first!.exitWhenIdle()
}

/** The worker with the least to do, or a new one. The pool grows to one a core, or to `threads` if more. */
export function chooseWorker(threads: number): PoolWorker | undefined {
  let best: PoolWorker | undefined
  for (const worker of workers) {
    if (!best || (worker.busyJobs.size - best.busyJobs.size || worker.jobs.size - best.jobs.size) < 0)
      best = worker
  }
  const wantsMore = !best || (mayGrow && best.jobs.size > 0 && workers.size < Math.max(threads, coreCount()))
  return (wantsMore && grow()) || best
}

export function poolSize(): number {
  return workers.size
}

/** How many workers the pool can have: no limit, unless one has failed to start. */
export function poolLimit(): number {
  return mayGrow || workers.size === 0 ? Infinity : workers.size
}

function grow(): PoolWorker | undefined {
  if (workers.size === 0) mayGrow = true
  const starting = [...workers].filter(({ isReady }) => !isReady).length
  try {
    if (addressSpaceLeft() >= (starting + 1) * WORKER_ADDRESS_SPACE) {
      const worker = new PoolWorker(forget)
      workers.add(worker)
      return worker
    }
  } catch {
    // The runtime has no workers, or forbids them.
  }
  mayGrow = false
  return undefined
}

function forget(worker: PoolWorker): void {
  workers.delete(worker)
  if (!worker.isReady) mayGrow = false
}
