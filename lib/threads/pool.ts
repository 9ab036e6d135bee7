// Coding on workers. A stream cuts its work into jobs: blocks to decode, a segment to encode, or all the data of a format
// that has no parts. A `Job` has a bounded queue each way, and the stream's `JobQueue` admits as many as `threads` and
// memory allow, and gives out their output in order. `protocol.ts` has the messages, and `worker/` the other end.
//
// This is the one pool of workers that all streams share. A worker takes turns among its jobs, so no job waits for
// another to end, and one whose reader has stalled costs only its memory.
import { addressSpaceLeft, coreCount, mostWorkers } from './machine.js'
import { PoolWorker } from './pool-worker.js'
import { workerError } from './protocol.js'
import { noteWaitingJobs } from './reservation.js'

/** Node aborts the process if a worker finds no address space. One takes about half of this. */
const WORKER_ADDRESS_SPACE = 256 << 20

const workers: Set<PoolWorker> = /* @__PURE__ */ new Set()
/** False from a failed start until the pool is empty again. */
let mayGrow = true

/** Resolves to true once a worker is running, and to false where none can start. It rejects for any other failure. */
export async function startPool(): Promise<boolean> {
  const [first = grow()] = workers
  if (await first?.started) {
    first!.exitWhenIdle()
    return true
  }
  if (first?.fault) throw workerError(first.fault.cause)
  return false
}

/** Has a second worker start beside the first, for a job that is expected. */
export function addSpareWorker(): void {
  if (workers.size === 1 && poolLimit() > 1) grow()
}

/** The worker with the least to do, or a new one. The pool grows to one a core, or to `threads` if more. */
export function chooseWorker(threads: number): PoolWorker | undefined {
  let best: PoolWorker | undefined
  let waitingJobs = 0
  for (const worker of workers) {
    waitingJobs += worker.jobs.size - worker.busyJobs.size
    if (!best || (worker.busyJobs.size - best.busyJobs.size || worker.jobs.size - best.jobs.size) < 0)
      best = worker
  }
  noteWaitingJobs(waitingJobs)
  const wantsMore = !best || (best.jobs.size > 0 && workers.size < sizeFor(threads))
  const added = wantsMore ? grow() : undefined
  return added && workers.has(added) ? added : best
}

/** How many workers there can be once {@link chooseWorker} has been called again. */
export function nextPoolSize(threads: number): number {
  const hasFreeWorker = [...workers].some(({ jobs }) => jobs.size === 0)
  return hasFreeWorker || workers.size >= sizeFor(threads) ? workers.size : workers.size + 1
}

export function poolSize(): number {
  return workers.size
}

/** How many workers the pool can have: as many as memory allows, unless one has failed to start. */
export function poolLimit(): number {
  return mayGrow || workers.size === 0 ? mostWorkers() : workers.size
}

function sizeFor(threads: number): number {
  return Math.min(Math.max(threads, coreCount()), poolLimit())
}

/** Starts a worker, if there is address space for it. One that fails at once has left the pool again. */
function grow(): PoolWorker | undefined {
  const starting = [...workers].filter(({ isReady }) => !isReady).length
  mayGrow = addressSpaceLeft() >= (starting + 1) * WORKER_ADDRESS_SPACE
  if (!mayGrow) return undefined
  const worker = new PoolWorker(forget)
  workers.add(worker)
  worker.start()
  return worker
}

function forget(worker: PoolWorker, wasReady: boolean): void {
  workers.delete(worker)
  if (!wasReady) mayGrow = false
}
