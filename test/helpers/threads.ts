import type { Worker } from 'node:worker_threads'
import type { Test } from 'tap'
// The built package: a worker cannot run TypeScript.
import * as node from 'xz-streams'
import * as web from 'xz-streams/web'
import { root } from './shared.js'
import { kindsOf, sleep } from './streams.js'
import { needsToolbox, NODE_22, NODE_24, toolbox } from './toolbox.js'
import { run } from './tools.js'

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

/** Call it after the other tests of a file. They would all pass on the calling thread too, so this adds one that does not. */
export function expectWorkers(t: Test, options = {}) {
  const { worked } = watchWorkers()
  t.test('workers did the work', options, async (t) => t.ok(worked.size > 0))
}

/** Each version of Node, with the options of a test that needs it. */
export const nodes = [
  { name: 'this Node', program: process.execPath, needs: () => ({}) },
  { name: 'Node 22', program: toolbox(NODE_22), needs: () => needsToolbox(NODE_22) },
  { name: 'Node 24', program: toolbox(NODE_24), needs: () => needsToolbox(NODE_24) },
]

/** Runs the module `code` in a Node that must end by itself, and returns what it printed. */
export function runModule(code: string, flags: string[] = [], program = process.execPath) {
  return run(program, [...flags, '--input-type=module', '-e', code], undefined, root)
    .toString()
    .trim()
}

/** Waits, for a minute at most, until `holds` is true. */
export async function until(holds: () => boolean) {
  for (const deadline = Date.now() + 60_000; !holds(); await sleep(5)) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${holds}`)
  }
}
