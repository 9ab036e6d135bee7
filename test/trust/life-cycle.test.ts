// Any order of calls settles every promise and callback once, and leaves nothing behind.
import assert from 'node:assert/strict'
import { getEventListeners } from 'node:events'
import { setImmediate as turn } from 'node:timers/promises'
import fc from 'fast-check'
import t from 'tap'
import * as node from 'xz-streams'
import * as web from 'xz-streams/web'
import * as polyfill from 'xz-streams/web/polyfill'
import { tryDecode } from '../helpers/core.js'
import { randomBytes, sameBytes } from '../helpers/data.js'
import { sleep } from '../helpers/streams.js'
import { until, watchWorkers } from '../helpers/threads.js'
import { nodeSession, Ledger, webSession } from './sessions.js'

const RUNS = Number(process.env.LIFE_CYCLE_RUNS ?? 120)
/** Long enough never to fire, and odd enough to tell its timer from others. */
const NEVER_MS = 987_654

const plain = Buffer.concat([randomBytes(3000), Buffer.alloc(600_000, 'abc'), randomBytes(500, 2)])
const file = node.compressSync(plain, { preset: 0, blockSize: 200_000 })
const damaged = Buffer.from(file)
damaged[file.length - 300] ^= 1

const { live, worked } = watchWorkers()
const strays: unknown[] = []
process.on('unhandledRejection', (reason) => strays.push(reason))

const flushTimers = new Set()
let hasSeenFlushTimer = false
const { setTimeout: realSet, clearTimeout: realClear } = globalThis
Object.assign(globalThis, {
  setTimeout(task, ms, ...rest) {
    const timer = realSet(task, ms, ...rest)
    if (ms === NEVER_MS) flushTimers.add(timer.unref())
    hasSeenFlushTimer ||= flushTimers.size > 0
    return timer
  },
  clearTimeout: (timer) => (flushTimers.delete(timer), realClear(timer)),
})

const often = [
  'write',
  'write',
  'write',
  'writeMuch',
  'read',
  'read',
  'flush',
  'fullFlush',
  'tick',
  'turn',
  'wait',
]
const scenario = fc.record({
  job: fc.constantFrom(
    'compress',
    'compress',
    'compress lzma',
    'decompress',
    'decompress',
    'decompress damaged',
  ),
  calls: fc.array(fc.constantFrom(...often, ...often, 'end', 'end', 'cancel', 'abort', 'signal'), {
    maxLength: 16,
    size: 'max',
  }),
  chunkSize: fc.constantFrom(undefined, 3000),
  highWaterMark: fc.constantFrom(undefined, 0, 1),
  flushTimeout: fc.constantFrom(undefined, 0, NEVER_MS),
})

async function play(entry, threads: number, { job, calls, chunkSize, highWaterMark, flushTimeout }) {
  const controller = new AbortController()
  const compresses = job.startsWith('compress')
  const options = { threads, chunkSize, signal: controller.signal, ...(entry === node && { highWaterMark }) }
  const stream = compresses
    ? entry.createXzCompressor({
        ...options,
        preset: 0,
        ...(job === 'compress' ? { flushTimeout } : { format: 'lzma' }),
      })
    : entry.createXzDecompressor(options)
  const ledger = new Ledger()
  const session = (entry === node ? nodeSession : webSession)(stream, ledger)
  const input = compresses ? plain : job === 'decompress' ? file : damaged
  let [written, hasEnded, isDisturbed] = [0, false, false]

  function write(length: number) {
    const piece = input.subarray(written, written + length)
    if (hasEnded) isDisturbed = true
    else written += piece.length
    session.write(piece)
  }
  const actions = {
    ...session,
    write: () => write(1100),
    writeMuch: () => write(input.length >> 1),
    flush: () => compresses && session.flush(node.LZMA_SYNC_FLUSH),
    fullFlush: () => compresses && session.flush(node.LZMA_FULL_FLUSH),
    end: () => ((hasEnded = true), session.end()),
    signal: () => controller.abort(),
    wait: () => sleep(2),
  }
  for (const call of calls) {
    isDisturbed ||= ['cancel', 'abort', 'signal'].includes(call)
    if (call === 'tick') await undefined
    else if (call === 'turn') await turn()
    else if (call === 'wait') await actions.wait()
    else actions[call]()
  }
  if (!hasEnded) {
    if (!compresses) write(Infinity)
    actions.end()
  }
  session.readToEnd()
  await ledger.allSettled()
  await turn()

  assert.deepEqual(ledger.settledTwice, [])
  assert.deepEqual(strays.splice(0), [])
  assert.equal(flushTimers.size, 0, 'no flush timer is left')
  assert.equal(getEventListeners(controller.signal, 'abort').length, 0, 'the signal is let go')
  const output = Buffer.concat(session.chunks)
  const decoded = compresses ? tryDecode(output) : { output, error: undefined }
  assert.ok(sameBytes(decoded.output, plain.subarray(0, decoded.output.length)) || job.endsWith('damaged'))
  const isSound = compresses || (job === 'decompress' && written === file.length)
  if (!isDisturbed)
    assert.equal(session.endedCleanly(), isSound, 'it ends cleanly if, and only if, it should')
  if (!session.endedCleanly()) return
  assert.ok(isSound && !decoded.error, 'a clean end is a whole file')
  assert.equal(decoded.output.length, compresses ? written : plain.length, 'a clean end loses nothing')
}

for (const [name, entry] of Object.entries({ node, web, polyfill })) {
  for (const threads of entry === polyfill ? [1] : [1, 2]) {
    t.test(`${name} streams, threads: ${threads}`, async (t) => {
      const property = fc.asyncProperty(scenario, (plan) => play(entry, threads, plan))
      const run = await fc.check(property, { seed: threads, numRuns: RUNS, endOnFailure: true })
      t.notOk(
        run.failed,
        run.failed
          ? `${run.errorInstance} in ${JSON.stringify(run.counterexample)}`
          : `${run.numRuns} orders`,
      )
    })
  }
}

t.test('there were flush timers and workers to leave behind', async (t) => {
  t.ok(hasSeenFlushTimer)
  t.ok(worked.size > 0)
})

// A worker exits only once it has no job.
t.test('no worker is left', (t) => t.resolves(until(() => live.size === 0)))
