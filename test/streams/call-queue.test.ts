import { AsyncLocalStorage } from 'node:async_hooks'
import { getEventListeners } from 'node:events'
import t from 'tap'
import * as built from 'xz-streams'
import { compress, compressSync, decompress, decompressSync } from '../../lib/index.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { root } from '../helpers/shared.js'
import { watchWorkers } from '../helpers/threads.js'
import { needs, run, unxz } from '../helpers/tools.js'

const small = textBytes(20_000)
const large = textBytes(1_500_000)
const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, index) => make(index))

/** An `onProgress` that uses up the time slice, so that its call cannot end within one. */
function dawdle() {
  for (const end = performance.now() + 11; performance.now() < end;);
}

function inProcess(script: string) {
  return run(process.execPath, ['--input-type=module', '-e', script], undefined, root).toString().trim()
}

/** Counts the calls that have reported progress, and have not yet made all `length` bytes of their output. */
function watchCalls() {
  const running = new Set<object>()
  const watch = {
    most: 0,
    options(length: number) {
      const onProgress = ({ bytesWritten }) => {
        watch.most = Math.max(watch.most, running.add(onProgress).size)
        if (bytesWritten === length) running.delete(onProgress)
      }
      return { onProgress }
    },
  }
  return watch
}

t.test('a burst of 2,000 calls takes the memory of a few', async (t) => {
  const script = `
    import { compress } from 'xz-streams'
    const input = Buffer.alloc(20_000, '${small.toString('base64', 0, 1500)}', 'base64')
    const files = await Promise.all(Array.from({ length: 2000 }, () => compress(input)))
    console.log(JSON.stringify([files.every((file) => file.equals(files[0])), process.resourceUsage().maxRSS >> 10]))`
  const [areSame, mebibytes] = JSON.parse(inProcess(script))
  t.ok(areSame)
  t.ok(mebibytes < 200, `${mebibytes} MiB at the peak`)
})

t.test('calls of one size run one at a time, in order', needs('xz'), async (t) => {
  const inputs = times(12, (seed) => textBytes(200_000, seed + 1))
  const watch = watchCalls()
  const order: number[] = []
  const files = await Promise.all(
    inputs
      .map((input) => watch.options(compressSync(input).length))
      .map((options, index) => compress(inputs[index], options).finally(() => order.push(index))),
  )
  t.ok(files.every((file, index) => sameBytes(unxz(file), inputs[index])))
  t.same(order, [...inputs.keys()])
  const file = compressSync(Buffer.alloc(8 << 20), { preset: 0 })
  await Promise.all(times(12, () => decompress(file, watch.options(8 << 20))))
  t.equal(watch.most, 1)
})

t.test('with threads, as many run as keep the workers busy', async (t) => {
  const { worked } = watchWorkers()
  const file = compressSync(Buffer.alloc(8 << 20), { preset: 0 })
  const watch = watchCalls()
  await Promise.all(times(12, () => built.decompress(file, { threads: 2, ...watch.options(8 << 20) })))
  t.ok(watch.most >= 2 && watch.most <= 3, `${watch.most} at once`)
  t.equal(worked.size, 2)
})

t.test('small calls do not wait behind large ones', async (t) => {
  const controller = new AbortController()
  const larges = times(3, () => compress(large, { signal: controller.signal, onProgress: dawdle }))
  await Promise.all(times(200, () => compress('small')))
  controller.abort()
  for (const { status } of await Promise.allSettled(larges)) t.equal(status, 'rejected', 'it had not ended')
})

t.test('nor behind a file that hides its size', async (t) => {
  const empty = compressSync('')
  const zeros = compressSync(Buffer.alloc(16 << 20), { preset: 0 })
  // Only the last stream's size can be seen beforehand.
  const bomb = Buffer.concat([zeros, empty])
  t.ok(bomb.length < 4096)
  const controller = new AbortController()
  const watch = watchCalls()
  const start = () => {
    const { onProgress } = watch.options(Infinity)
    return decompress(bomb, {
      signal: controller.signal,
      onProgress: (progress) => (onProgress(progress), dawdle()),
    })
  }
  const bombs = times(4, start)
  await decompress(empty)
  bombs.push(...times(20, start))
  await decompress(compressSync(large, { preset: 0 }))
  controller.abort()
  for (const { status } of await Promise.allSettled(bombs)) t.equal(status, 'rejected', 'it had not ended')
  t.equal(watch.most, 5, 'and only a few such files run at once')
})

t.test('a large call ends while small ones keep coming', async (t) => {
  let isDone = false
  const keepCalling = async () => {
    while (!isDone) await compress(small)
  }
  const callers = times(20, keepCalling)
  const file = await compress(large, { preset: 0 })
  isDone = true
  await Promise.all(callers)
  t.ok(sameBytes(decompressSync(file), large))
})

t.test('an abort takes effect while a call waits', async (t) => {
  const [first, second] = times(2, () => new AbortController())
  const running = compress(large, { signal: first.signal })
  const waiting = compress(large, { signal: second.signal, onProgress: () => t.fail('it ran') })
  const last = compress(large, { preset: 0 })
  const reason = new Error('enough')
  second.abort(reason)
  await t.rejects(waiting, reason)
  t.same(getEventListeners(second.signal, 'abort'), [])
  await t.rejects(compress(large, { signal: second.signal }), reason, 'or before')
  await t.rejects(
    compress(large, { preset: 10 }),
    { code: 'LZMA_OPTIONS_ERROR' },
    'nor does a bad option wait',
  )
  first.abort()
  await t.rejects(running, { name: 'AbortError' }, 'the first was still running')
  await t.resolves(last)
})

t.test('one signal stops all of its calls, and starts none', async (t) => {
  const controller = new AbortController()
  const { signal } = controller
  const calls = [
    compress(large, { signal }),
    ...times(5, () => compress(large, { signal, onProgress: () => t.fail('it ran') })),
  ]
  controller.abort()
  for (const { status } of await Promise.allSettled(calls)) t.equal(status, 'rejected')
})

t.test('a call that fails in any way gives the next its turn', async (t) => {
  const error = new Error('mine')
  const fail = () => {
    throw error
  }
  const file = Buffer.concat([compressSync(small), Buffer.from('junk')])
  const brokenSignal = { aborted: false, addEventListener() {}, removeEventListener: fail } as never
  const outcomes = await Promise.allSettled([
    compress(small, { onProgress: dawdle }),
    compress(small, { onProgress: fail }),
    compress(small, { cache: { take: fail, give() {} } }),
    compress(small, { cache: { take: () => undefined, give: fail } }),
    compress(small, { size: 1 }),
    compress(small, { signal: brokenSignal }),
    compress(small),
    decompress(file, { onTrailingData: fail }),
    decompress(file, { memlimit: 1 }),
    decompress(file),
  ])
  t.same(
    outcomes.map((outcome) =>
      outcome.status === 'rejected' ? (outcome.reason.code ?? outcome.reason.message) : 'ok',
    ),
    ['ok', 'mine', 'mine', 'mine', 'LZMA_PROG_ERROR', 'ok', 'ok', 'mine', 'LZMA_MEMLIMIT_ERROR', 'ok'],
  )
})

t.test('a callback may make calls', async (t) => {
  const expected = compressSync(small)
  const inner: Promise<Buffer>[] = []
  const onProgress = () => inner.push(compress(small), Promise.resolve(compressSync(small)))
  const outer = await Promise.all(times(5, () => compress(small, { onProgress })))
  t.ok(inner.length >= 10)
  t.ok([...outer, ...(await Promise.all(inner))].every((file) => file.equals(expected)))
})

t.test('a long line of calls that end at once does not fill the stack', async (t) => {
  const controller = new AbortController()
  const first = compress('a', { onProgress: dawdle })
  const blocked = compress('a', { signal: controller.signal })
  const rest = times(5000, () => compress('a', { size: 0 }).catch((error) => error.code))
  controller.abort()
  await Promise.allSettled([first, blocked])
  t.same([...new Set(await Promise.all(rest))], ['LZMA_PROG_ERROR'])
})

t.test('a call that has waited runs in its own async context', async (t) => {
  const storage = new AsyncLocalStorage()
  const seen = new Set()
  const call = (index: number) =>
    compress(small, { onProgress: () => (dawdle(), seen.add(`${index} ${storage.getStore()}`)) })
  await Promise.all(times(3, (index) => storage.run(index, call, index)))
  t.same([...seen], ['0 0', '1 1', '2 2'])
})

t.test('input that is transferred before its end fails the call', async (t) => {
  const inputs = times(2, () => new Uint8Array(large))
  const calls = inputs.map((input) => compress(input))
  for (const { buffer } of inputs) structuredClone(buffer, { transfer: [buffer] })
  const detached = { status: 'rejected', reason: { code: 'LZMA_PROG_ERROR', message: /detached/ } }
  t.match(await Promise.allSettled(calls), [detached, detached], 'whether it runs or waits')
})

t.test('a string that waits is not copied', async (t) => {
  const controller = new AbortController()
  const text = 'a'.repeat(4 << 20)
  const before = process.memoryUsage().arrayBuffers
  const calls = times(9, () => compress(text, { signal: controller.signal, onProgress: dawdle }))
  t.ok(process.memoryUsage().arrayBuffers - before < 4 * text.length)
  controller.abort()
  await Promise.allSettled(calls)
})

t.test(
  "where a request may not wait for another's work, only calls made in one go share a lane",
  async (t) => {
    const script = `
    Object.defineProperty(globalThis, 'navigator', { value: { userAgent: 'Cloudflare-Workers' } })
    const { compress } = await import('xz-streams/web')
    const input = new Uint8Array(20 << 20)
    // The first request is cancelled, so what it waits for never comes.
    globalThis.scheduler = { wait: () => new Promise(() => {}) }
    compress(input)
    compress(input, { onProgress: () => console.log('the second call ran') })
    await new Promise(setImmediate)
    globalThis.scheduler = { wait: () => new Promise(setImmediate) }
    await compress(input, { preset: 0 })
    console.log('done')`
    t.equal(inProcess(script), 'done')
  },
)
