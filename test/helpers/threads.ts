import type { Worker } from 'node:worker_threads'
// The built package: a worker cannot run TypeScript.
import * as node from 'xz-streams'
import * as web from 'xz-streams/web'
import { kindsOf, sleep } from './streams.js'

export const threadedKinds = kindsOf(node, web, { threads: 2 })

/** The workers that this process starts from now on: those still alive, and those that have sent output. */
export function watchWorkers() {
  const live = new Set<Worker>()
  const worked = new Set<Worker>()
  process.on('worker', (worker: Worker) => {
    live.add(worker)
    worker.on('message', (report) => report.chunks?.length && worked.add(worker))
    worker.once('exit', () => live.delete(worker))
  })
  return { live, worked }
}

/** Waits, for a minute at most, until `holds` is true. */
export async function until(holds: () => boolean) {
  for (const deadline = Date.now() + 60_000; !holds(); await sleep(5)) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${holds}`)
  }
}
