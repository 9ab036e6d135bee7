import { getEventListeners } from 'node:events'
import { Readable } from 'node:stream'
import t from 'tap'
import { ReadableStream as PolyfillStream } from 'web-streams-polyfill'
import * as node from '../../lib/index.js'
import * as polyfill from '../../lib/web-polyfill.js'
import * as web from '../../lib/web.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { collect, watchedSource } from '../helpers/seek.js'
import { sleep } from '../helpers/streams.js'

const plain = textBytes(300_000)
const bytes = node.compressSync(plain, { preset: 0, blockSize: 100_000 })
const reason = new Error('enough')
const CLOSED = { code: 'LZMA_PROG_ERROR', message: /closed/ }

/** A source whose reads never end once `stalls` is set. */
function stallingSource() {
  const source = {
    size: bytes.length,
    stalls: false,
    closes: 0,
    read: (offset: number, length: number) =>
      source.stalls ? new Promise<never>(() => {}) : bytes.subarray(offset, offset + length),
    close: () => source.closes++,
  }
  return source
}

for (const [name, { openXz }, Stream] of [
  ['node', node, Readable],
  ['web', web, ReadableStream],
  ['polyfill', polyfill, PolyfillStream],
] as const) {
  t.test(name, async (t) => {
    t.test('types, and chunks that belong to the caller', async (t) => {
      const source = watchedSource(bytes)
      const file = await openXz(source)
      t.equal(Buffer.isBuffer((await file.read(0, 10)).fill(0)), name === 'node')
      const stream = file.stream({ end: 25, chunkSize: 10 })
      t.ok(stream instanceof Stream)
      const chunks: Uint8Array[] = []
      for await (const chunk of stream) chunks.push(chunk)
      t.same(
        chunks.map(({ length }) => length),
        [10, 10, 5],
      )
      t.ok(sameBytes(Buffer.concat(chunks), plain.subarray(0, 25)))

      source.reads.length = 0
      file.stream({ start: 200_000 })
      await sleep(20)
      t.same(source.reads, [], 'a stream does nothing until it is read')
    })

    t.test('a signal fails its own read or stream, and no other', async (t) => {
      const source = stallingSource()
      const file = await openXz(source)
      const controller = new AbortController()
      const { signal } = controller
      await collect(file.stream({ signal, start: 299_000 }))
      await file.read(299_000, 1, { signal })
      t.equal(getEventListeners(signal, 'abort').length, 0, 'no listener is left')
      source.stalls = true
      const failures = [file.read(0, 1, { signal }), collect(file.stream({ signal, start: 100_000 }))]
      const behind = file.read(1, 5)
      await sleep(20)
      source.stalls = false
      controller.abort(reason)
      await Promise.all(failures.map((failure) => t.rejects(failure, reason)))
      t.ok(sameBytes(await behind, plain.subarray(1, 6)))
      await t.rejects(file.read(1, 5, { signal }), reason)
      await t.rejects(collect(file.stream({ signal })), reason)
    })

    t.test('close fails what is under way', async (t) => {
      const source = stallingSource()
      const file = await openXz(source)
      for await (const chunk of file.stream({ end: 100_000 })) if (chunk) break
      const unread = file.stream()
      source.stalls = true
      const failures = [file.read(200_000, 1), collect(file.stream({ start: 100_000 }))]
      const checks = failures.map((failure) => t.rejects(failure, CLOSED))
      await sleep(20)
      await Promise.all([file.close(), file.close(), ...checks])
      await t.rejects(collect(unread), CLOSED)
      await t.rejects(file.read(0, 1), CLOSED)
      t.equal(source.closes, 1)
    })
  })
}

t.test('the signal of openXz ends the opening, or closes the file', async (t) => {
  const stalled = Object.assign(stallingSource(), { stalls: true })
  const controller = new AbortController()
  const opening = web.openXz(stalled, { signal: controller.signal })
  const source = stallingSource()
  const file = await web.openXz(source, { signal: controller.signal })
  controller.abort(reason)
  await t.rejects(opening, reason)
  await t.rejects(file.read(0, 1), reason)
  await t.rejects(web.openXz(bytes, { signal: controller.signal }), reason)
  t.same([stalled.closes, source.closes], [1, 1])
})

t.test('memlimit, for the file or for one read', async (t) => {
  const file = await web.openXz(bytes, { memlimit: 50_000 })
  const error = await file.read(0, 1).catch((error) => error)
  t.match(error, { code: 'LZMA_MEMLIMIT_ERROR', memlimit: 50_000 })
  t.equal((await file.read(0, 1, { memlimit: error.memoryNeeded })).length, 1)
  await t.rejects(collect(file.stream()), { code: 'LZMA_MEMLIMIT_ERROR' })
})

t.test('bad arguments', async (t) => {
  const BAD = { code: 'LZMA_OPTIONS_ERROR' }
  const file = await web.openXz(bytes)
  for (const args of [
    [-1, 1],
    [0.5, 1],
    [0, -1],
    [0],
    ['0', 1],
    [0, 1, { threads: 0 }],
    [0, 1, { end: 1 }],
  ]) {
    await t.rejects(file.read(...args), BAD, JSON.stringify(args))
  }
  for (const options of [{ start: -1 }, { start: 2, end: 1 }, { length: 1 }, null]) {
    t.throws(() => file.stream(options), BAD, JSON.stringify(options))
  }
  for (const options of [{ memLimit: 1 }, { fetch: 1 }, { signal: {} }, null]) {
    await t.rejects(web.openXz(bytes, options), BAD, JSON.stringify(options))
  }
  for (const source of [undefined, 5, {}, { size: -1, read() {} }]) {
    await t.rejects(web.openXz(source), { code: 'LZMA_PROG_ERROR', message: /source must be/ })
  }
  await t.rejects(web.openXz('file.xz'), { code: 'LZMA_PROG_ERROR', message: /openXzFile/ })
  for (const answer of [undefined, new Uint8Array(0), bytes]) {
    await t.rejects(web.openXz({ size: 99, read: () => answer }), { code: 'LZMA_SOURCE_ERROR' })
  }
  await t.rejects(web.openXz({ size: 99, read: () => Promise.reject(reason) }), reason)
})
