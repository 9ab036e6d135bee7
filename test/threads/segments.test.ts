import { join } from 'node:path'
import fc from 'fast-check'
import t from 'tap'
import { compress, compressSync, decompressSync } from 'xz-streams'
import { encoderMemoryUsage, LZMA_SYNC_FLUSH } from 'xz-streams/core'
import { cutsLikeOneThread, FIRST_CUT } from '../fuzz/segments.js'
import { cut, randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { feed, readAll, readBytes, steadyValue, writeAll } from '../helpers/streams.js'
import { threadedKinds, until, watchWorkers } from '../helpers/threads.js'
import { needsNewXz, useNewXz } from '../helpers/toolbox.js'
import { needs, run, tryRun, unxz } from '../helpers/tools.js'

const MIB = 1 << 20
const workers = watchWorkers()
const [node, web] = threadedKinds
/** Repeats reach across each cut, and noise lies on both sides of the first. */
const stretch = Buffer.concat([randomBytes(200_000), textBytes(300_000), randomBytes(100_000, 2)])
const input = Buffer.alloc(5 * MIB, stretch)
input.set(randomBytes(200_000, 3), FIRST_CUT - 100_000)

/** For each block, its size and the flags that tell which sizes its header has. */
function blocksOf(t, file: Uint8Array) {
  const listing = run('xz', ['--robot', '-lvv', join(t.testdir({ 'a.xz': file }), 'a.xz')]).toString()
  const rows = listing.split('\n').map((line) => line.split('\t'))
  return rows.filter(([kind]) => kind === 'block').map((columns) => [Number(columns[7]), columns[12]])
}

t.test(
  'two workers share one block, which comes out as small as on one thread',
  needs('xz', '7zz'),
  async (t) => {
    const file = await compress(input, { threads: 2 })
    t.equal(workers.worked.size, 2)
    t.same(blocksOf(t, file), [[input.length, 'cu']])
    const ratio = file.length / compressSync(input).length
    t.ok(ratio < 1.005, `${ratio}`)
    t.ok(sameBytes(file, compressSync(input, { blockSize: 24 * MIB })), 'one thread makes the same cuts')
    t.ok(sameBytes(unxz(file), input), 'xz reads it')
    t.ok(sameBytes(run('7zz', ['e', '-txz', '-si', '-so'], file), input), '7-Zip reads it')
  },
)

t.test('blockSize: Infinity is one block without sizes, for any filters', needsNewXz(), async (t) => {
  useNewXz(t)
  for (const options of [
    { preset: 1 },
    { filters: 'x86 delta:dist=3 lzma2:preset=1,dict=700001,pb=4,lp=1', check: 'sha256' },
    { filters: 'lzma2:preset=0,mf=hc4' },
    { preset: 0, backend: 'js' },
    { filters: [{ id: 'lzma2', mode: 'store' }] },
  ] as const) {
    const file = await compress(input, { ...options, blockSize: Infinity, threads: 3 })
    t.ok(sameBytes(file, compressSync(input, { ...options, blockSize: Infinity })), JSON.stringify(options))
    t.ok(sameBytes(unxz(file), input))
    t.same(blocksOf(t, file), [[input.length, '--']])
  }
  t.throws(() => compressSync(input, { format: 'lzma', blockSize: Infinity }), { code: 'LZMA_OPTIONS_ERROR' })
})

t.test(
  'with extreme, workers share a block too, and each chooses its own lc, lp and pb',
  needs('xz'),
  async (t) => {
    const samples = Buffer.from(Int32Array.from(randomBytes(20_000), (byte, at) => 300 * at + byte).buffer)
    const long = Buffer.concat([samples, Buffer.alloc(FIRST_CUT - 100_000), textBytes(100_000), samples])
    const options = { preset: 0, extreme: true, blockSize: Infinity }
    const file = await compress(long, { ...options, threads: 2 })
    t.ok(sameBytes(file, compressSync(long, options)))
    t.notOk(sameBytes(file, compressSync(long, { preset: 0, extreme: true })))
    t.ok(sameBytes(unxz(file), long))
  },
)

t.test('a binary tree is cut too where the block never ends', needs('xz'), async (t) => {
  const long = Buffer.concat([Buffer.alloc(32 * MIB - 50_000), textBytes(100_000)])
  const options = { filters: 'lzma2:preset=0,mf=bt2,nice=8', blockSize: Infinity }
  const file = await compress(long, { ...options, threads: 2 })
  t.ok(sameBytes(file, compressSync(long, options)))
  t.notOk(sameBytes(file, compressSync(long, { filters: options.filters })))
  t.ok(sameBytes(unxz(file), long))
})

t.test('cuts may fall anywhere', needs('xz'), async (t) => {
  await t.resolves(fc.assert(cutsLikeOneThread(40_000), { seed: 1, numRuns: 12 }))
})

t.test(
  'one block flows while input arrives, and outlasts flushes and new lc, lp and pb',
  needs('xz'),
  async (t) => {
    const files: Buffer[] = []
    for (const threads of [2, 1]) {
      const compressor = web.compressor({ filters: 'lzma2:preset=1', blockSize: Infinity, threads })
      const written = compressor.write(input.subarray(0, 3 * MIB))
      const early = await readBytes(compressor, 100_000)
      const rest = readAll(compressor)
      await written
      await compressor.stream.flush!(LZMA_SYNC_FLUSH)
      const flushedLength = compressor.stream.bytesWritten
      await compressor.stream.updateFilters!('lzma2:preset=1,lc=1,lp=2')
      await writeAll(compressor, [input.subarray(3 * MIB)])
      const file = Buffer.concat([early, (await rest).output])
      t.equal(tryRun('xz', ['-dc', '-T1'], file.subarray(0, flushedLength)).stdout.length, 3 * MIB)
      files.push(file)
    }
    t.ok(sameBytes(files[0], files[1]))
    t.ok(sameBytes(unxz(files[0]), input))
    t.same(blocksOf(t, files[0]), [[input.length, '--']])
  },
)

t.test('one block that nobody reads makes the writer wait', async (t) => {
  const compressor = node.compressor({ preset: 0, blockSize: Infinity })
  let writes = 0
  function* chunks() {
    for (; writes < 1024; writes++) yield randomBytes(64 << 10, writes)
  }
  const written = writeAll(compressor, chunks())
  t.ok((await steadyValue(() => writes, 400)) <= 9 * 16, `${writes} writes went through`)
  await compressor.cancel()
  t.equal(await written, false)
})

t.test('memlimit lowers the count of threads, and leaves the bytes alone', async (t) => {
  const options = { preset: 1, blockSize: Infinity }
  const expected = compressSync(input, options)
  t.equal(encoderMemoryUsage(options), encoderMemoryUsage({ preset: 1 }))
  for (const [memlimit, threads] of [
    [encoderMemoryUsage(options), 1],
    [30 * MIB, 1],
    [50 * MIB, 2],
  ]) {
    const compressor = node.compressor({ ...options, threads: 8, memlimit })
    t.ok(sameBytes((await feed(compressor, cut(input, 100_000))).output, expected))
    t.equal(compressor.stream.threads, threads)
  }
})

t.test('onProgress leaves out the history, and never goes back', async (t) => {
  const reads: number[] = []
  const onProgress = ({ bytesRead }) => reads.push(bytesRead)
  const file = await compress(input, {
    preset: 1,
    filters: 'auto',
    blockSize: Infinity,
    threads: 2,
    onProgress,
  })
  t.ok(sameBytes(decompressSync(file), input))
  t.same([reads[0], reads.at(-1)], [0, input.length])
  t.same(
    reads,
    reads.toSorted((a, b) => a - b),
  )
})

t.test('a worker that dies in a segment fails the stream', async (t) => {
  const compressor = node.compressor({ blockSize: Infinity })
  const read = readAll(compressor)
  await compressor.write(input.subarray(0, 3 * MIB))
  await until(() => workers.live.size >= 2)
  for (const worker of workers.live) void worker.terminate()
  t.equal((await read).error?.code, 'LZMA_WORKER_ERROR')
})
