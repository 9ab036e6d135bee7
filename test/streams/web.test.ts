import t from 'tap'
import * as polyfill from 'web-streams-polyfill'
import * as polyfillEntry from '../../lib/web-polyfill.js'
import { compressSync, createXzCompressor, createXzDecompressor } from '../../lib/web.js'
import { sleep } from '../helpers/streams.js'

const zeros = compressSync(new Uint8Array(4 << 20), { preset: 0 })
const reason = new Error('enough')

t.test('each entry makes its own kind of TransformStream', async (t) => {
  t.ok(createXzCompressor() instanceof TransformStream)
  t.ok(polyfillEntry.createXzCompressor() instanceof polyfill.TransformStream)
  const output = polyfill.ReadableStream.from(['hello'])
    .pipeThrough(polyfillEntry.createXzCompressor())
    .pipeThrough(polyfillEntry.createXzDecompressor())
  t.equal(Buffer.from((await output.getReader().read()).value!).toString(), 'hello')
})

t.test('a small write and a close can be awaited before the first read', async (t) => {
  const { readable, writable } = createXzDecompressor()
  const writer = writable.getWriter()
  await writer.write(compressSync(new Uint8Array(100_000)))
  await writer.close()
  t.equal((await new Response(readable).arrayBuffer()).byteLength, 100_000)
})

t.test('abort() ends a write that waits for the reader', async (t) => {
  const { readable, writable } = createXzDecompressor()
  const writer = writable.getWriter()
  const write = writer.write(zeros).catch((error) => error)
  await sleep(10)
  await writer.abort(reason)
  t.equal(await write, reason)
  await t.rejects(readable.getReader().read(), reason)
})

t.test('cancel() reaches the source of a pipe', async (t) => {
  const cancelled = new Promise((cancel) => {
    const source = new ReadableStream({ pull: (controller) => controller.enqueue(zeros), cancel })
    const reader = source.pipeThrough(createXzDecompressor()).getReader()
    void reader.read().then(() => reader.cancel(reason))
  })
  t.equal(await cancelled, reason)
})

t.test('a chunk that is not bytes fails both ends', async (t) => {
  const { readable, writable } = createXzCompressor()
  await t.rejects(writable.getWriter().write(42 as never), { code: 'LZMA_PROG_ERROR', message: /42/ })
  await t.rejects(readable.getReader().read(), { code: 'LZMA_PROG_ERROR' })
})

t.test('an error does not overtake a chunk that a released reader asked for', async (t) => {
  const { readable, writable } = createXzDecompressor({ trailingData: 'error' })
  const first = readable.getReader()
  first.read().catch(() => {})
  await sleep(1)
  first.releaseLock()
  await t.rejects(writable.getWriter().write(Buffer.concat([compressSync('a'), Buffer.alloc(20, 'junk')])))
  const second = readable.getReader()
  t.same((await second.read()).value, Uint8Array.of(97))
  await t.rejects(second.read(), { code: 'LZMA_DATA_ERROR' })
})

t.test('transferring the whole object throws', async (t) => {
  const stream = createXzCompressor()
  t.throws(() => structuredClone(stream, { transfer: [stream] }), { name: 'DataCloneError' })
})

t.test('a flush behind a write that came after the close still settles', async (t) => {
  const compressor = createXzCompressor()
  const writer = compressor.writable.getWriter()
  const calls = [writer.close(), writer.write('late'), compressor.flush()]
  t.match(await Promise.allSettled(calls), [
    { status: 'fulfilled' },
    { status: 'rejected' },
    { status: 'fulfilled' },
  ])
  await t.resolves(compressor.flush())
})
