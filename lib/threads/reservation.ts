// What jobs hold of the workers and the memory that all streams share, and how a dropped stream gives that back.
import { newBuffer } from '../memory/memory.js'
import type { PoolWorker } from './pool-worker.js'

let reservedMemory = 0
let lastId = 0
let abandoned: FinalizationRegistry<Reservation> | undefined

/** The memory that the jobs of all streams may come to use. */
export function totalReservedMemory(): number {
  return reservedMemory
}

/** One job's place on a worker, and its share of the memory. It ends by itself if the job is garbage collected. */
export class Reservation {
  readonly id: number = ++lastId
  worker: PoolWorker | undefined

  constructor(
    job: object,
    public memory: number,
  ) {
    reservedMemory += memory
    abandoned ??= new FinalizationRegistry((reservation) => reservation.end())
    abandoned.register(job, this, this)
  }

  leaveWorker(): void {
    this.worker?.remove(this.id)
    this.worker = undefined
  }

  end(): void {
    this.leaveWorker()
    reservedMemory -= this.memory
    this.memory = 0
    abandoned!.unregister(this)
  }
}

// The job of a dropped stream ends when the calling thread collects that stream. But what the job holds is on a
// worker, where this thread's collector does not see it, so the collector has no reason to run. Engines do count the
// buffers that a thread allocates. So when jobs pile up, one large buffer stands for their memory.

/** V8 starts a full collection once buffers have grown by 64 MiB. This one is never written, so it takes no RAM. */
const STAND_IN_SIZE = 128 << 20
/** The jobs of a few streams are no reason to collect. */
const LEAST_GROWTH = 16

/** The fewest jobs that have waited since the last stand-in. */
let fewest = 0

/** Takes the number of jobs that wait for input or for a reader. Asks for a collection each time that has doubled. */
export function noteWaitingJobs(count: number): void {
  fewest = Math.min(fewest, count)
  if (count - fewest < Math.max(fewest, LEAST_GROWTH)) return
  fewest = count
  try {
    newBuffer(STAND_IN_SIZE)
  } catch {
    // An engine collects before it refuses.
  }
}
