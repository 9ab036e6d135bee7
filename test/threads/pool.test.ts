import { availableParallelism } from 'node:os'
import t from 'tap'
import { compressSync } from 'xz-streams'
import { cut, sameBytes, textBytes } from '../helpers/data.js'
import { feed, readAll, sleep, writeAll } from '../helpers/streams.js'
import { threadedKinds, until, watchWorkers } from '../helpers/threads.js'

const MIB = 1 << 20
const { live } = watchWorkers()
const text = textBytes(300_000)
const file = compressSync(text, { preset: 0, blockSize: 50_000 })
const zeros = compressSync(Buffer.alloc(32 * MIB), { preset: 0, blockSize: 16 * MIB })
/** Seconds of work at preset 9 with `extreme`. */
const slowInput = textBytes(8 * MIB)
const slow = { preset: 9, extreme: true, blockSize: 4 * MIB }

t.test('the pool starts with the first byte, and its idle workers exit', async (t) => {
  const decompressor = threadedKinds[0].decompressor()
  await decompressor.write('')
  await sleep(50)
  t.equal(live.size, 0)
  const input = new Uint8Array(file)
  t.ok(sameBytes((await feed(decompressor, [input])).output, text))
  t.ok(sameBytes(input, file), "the caller's buffer is not detached")
  t.ok(live.size > 0)
  await until(() => live.size === 0)
  t.ok(sameBytes((await feed(threadedKinds[0].decompressor(), [file])).output, text), 'and it starts again')
})

for (const kind of threadedKinds) {
  t.test(`${kind.name}: streams share the pool, and stalled or busy ones hold up no other`, async (t) => {
    const stalled = [1, 2, 3, 4].map(() => kind.decompressor())
    for (const stream of stalled) void writeAll(stream, [zeros])
    await Promise.all(stalled.map((stream) => stream.read()))
    const busy = kind.compressor(slow)
    await busy.write(slowInput)

    const results = await Promise.all([1, 2, 3, 4, 5].map(() => feed(kind.decompressor(), cut(file, 9000))))
    t.ok(results.every(({ output }) => sameBytes(output, text)))
    t.ok(busy.stream.bytesWritten! <= 12, 'no block of the busy one was finished first')
    t.ok(live.size <= Math.max(2, availableParallelism()), `${live.size} workers`)
    await busy.cancel()
    await readAll(stalled[0])
    t.equal(stalled[0].stream.bytesWritten, 32 * MIB, 'a stalled one can go on')
    await Promise.all(stalled.slice(1).map((stream) => stream.cancel()))
  })

  t.test(`${kind.name}: a signal and a cancel stop the jobs`, async (t) => {
    for (const way of ['signal', 'cancel']) {
      const controller = new AbortController()
      const compressor = kind.compressor({ ...slow, signal: controller.signal })
      const result = readAll(compressor)
      await compressor.write(slowInput)
      await sleep(100)
      if (way === 'signal') controller.abort()
      else await compressor.cancel()
      await result
      const workers = [...live]
      const activeMs = () =>
        workers.reduce((sum, { performance }) => sum + performance.eventLoopUtilization().active, 0)
      await sleep(300)
      const before = activeMs()
      await sleep(200)
      t.ok(workers.length > 0 && activeMs() - before < 150, way)
    }
  })

  t.test(`${kind.name}: a worker that is killed midway fails its stream, and no later one`, async (t) => {
    await until(() => live.size === 0)
    const compressor = kind.compressor({ ...slow, blockSize: 64 * MIB })
    const result = feed(compressor, [slowInput])
    await until(() => compressor.stream.bytesRead === slowInput.length)
    await [...live][0].terminate()
    t.match((await result).error, {
      name: 'XzError',
      code: 'LZMA_WORKER_ERROR',
      message: /worker thread failed/,
    })
    t.ok(sameBytes((await feed(kind.decompressor(), [file])).output, text))
  })
}
