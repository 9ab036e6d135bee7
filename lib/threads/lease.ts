import type { PoolWorker } from './pool-worker.js'

let leasedMemory = 0
let lastId = 0
let abandoned: FinalizationRegistry<Lease> | undefined

/** The memory that the jobs of all streams may come to use. */
export function totalLeasedMemory(): number {
  return leasedMemory
}

/** What a job holds of things that all streams share. It ends by itself if the job is garbage collected. */
export class Lease {
  readonly id: number = ++lastId
  worker: PoolWorker | undefined

  constructor(
    job: object,
    public memory: number,
  ) {
    leasedMemory += memory
    abandoned ??= new FinalizationRegistry((lease) => lease.end())
    abandoned.register(job, this, this)
  }

  leaveWorker(): void {
    this.worker?.remove(this.id)
    this.worker = undefined
  }

  end(): void {
    this.leaveWorker()
    leasedMemory -= this.memory
    this.memory = 0
    abandoned!.unregister(this)
  }
}
