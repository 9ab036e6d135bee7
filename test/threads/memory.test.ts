import { join } from 'node:path'
import t from 'tap'
import { compressSync } from 'xz-streams'
import { textBytes } from '../helpers/data.js'
import { runModule } from '../helpers/threads.js'

const MIB = 1 << 20

/** Runs `body` as on 64 cores in a container of 256 MiB. Returns its `result`, the workers, and the peak growth in MiB. */
function inContainer(body: string) {
  const code = `
    import { createReadStream } from 'node:fs'
    import { finished } from 'node:stream/promises'
    import * as xz from 'xz-streams'
    Object.defineProperty(globalThis, 'navigator', { value: { hardwareConcurrency: 64 } })
    process.constrainedMemory = () => 256 << 20
    let [result, live, workers, peak] = [undefined, 0, 0, 0]
    process.on('worker', (worker) => ((workers = Math.max(workers, ++live)), worker.on('exit', () => live--)))
    const before = process.memoryUsage.rss()
    setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 2).unref()
    ${body}
    console.log(JSON.stringify({ result, workers, grown: (peak - before) >> 20 }))`
  return JSON.parse(runModule(code))
}

t.test("threads: 'auto' keeps to a quarter of a container", async (t) => {
  const block = textBytes(MIB)
  const folder = t.testdir({
    plain: Buffer.alloc(24 * MIB, block),
    packed: Buffer.concat(Array(48).fill(compressSync(block, { preset: 0, blockSize: MIB }))),
  })
  for (const [file, create] of [
    ['plain', 'createXzCompressor({ preset: 0, threads })'],
    ['packed', 'createXzDecompressor({ threads })'],
  ]) {
    const [single, auto] = [1, 'auto'].map((threads) =>
      inContainer(`
        const threads = ${JSON.stringify(threads)}
        const stream = createReadStream(${JSON.stringify(join(folder, file))}).pipe(xz.${create})
        await finished(stream.resume())
        result = stream.threads`),
    )
    t.same([auto.result, auto.workers], [2, 2], create)
    t.ok(
      auto.grown - single.grown <= 64,
      `it grew by ${auto.grown} MiB, and by ${single.grown} on one thread`,
    )
  }
})

t.test('neither many streams nor a memlimit get more workers than fit in that quarter', async (t) => {
  const streams = `await Promise.all(Array.from({ length: 40 }, () =>
    xz.createXzCompressor({ preset: 0, threads: 'auto' }).end('abc').toArray()))`
  t.equal(inContainer(streams).workers, 3)
  const limited = `
    const stream = xz.createXzCompressor({ preset: 0, blockSize: 1000, threads: 'auto', memlimit: 200 << 20 })
    await stream.end(Buffer.alloc(100_000)).toArray()
    result = stream.threads`
  t.has(inContainer(limited), { result: 3, workers: 3 })
})

t.test('abandoned compressors do not pile up on the workers', async (t) => {
  const ways = {
    // The job is idle when its stream is dropped, so only a collection can end it.
    'after a flush': 'compressor.write(data), await compressor.flush()',
    // The write is complete before the worker has begun.
    'after a write': 'await new Promise((resolve) => compressor.write(data, resolve))',
  }
  for (const [way, use] of Object.entries(ways)) {
    const code = `
      import * as xz from 'xz-streams'
      // More workers would cost more heaps.
      Object.defineProperty(globalThis, 'navigator', { value: { hardwareConcurrency: 2 } })
      const data = Buffer.alloc(100_000, 'abc')
      const before = process.memoryUsage.rss()
      let peak = 0
      for (let count = 0; count < 500; count++) {
        const compressor = xz.createXzCompressor({ threads: 2, blockSize: Infinity }).resume()
        ${use}
        if (compressor.threads !== 2) throw new Error('No worker ran')
        peak = Math.max(peak, process.memoryUsage.rss())
      }
      process.on('exit', () => console.log((Math.max(peak, process.memoryUsage.rss()) - before) >> 20))`
    const grown = Number(runModule(code))
    t.ok(grown <= 150, `${way}: it grew by ${grown} MiB at most`)
  }
})
