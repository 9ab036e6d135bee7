import { join } from 'node:path'
import t from 'tap'
import { compress, compressSync } from 'xz-streams'
import { encoderMemoryUsage } from 'xz-streams/core'
import { cut, cutRandomly, randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { feed, steadyValue, writeAll } from '../helpers/streams.js'
import { threadedKinds, watchWorkers } from '../helpers/threads.js'
import { needs, run, unxz } from '../helpers/tools.js'

const MIB = 1 << 20
const workers = watchWorkers()
const input = Buffer.concat([textBytes(250_000), randomBytes(100_000), Buffer.alloc(500_000)])

const variants = [
  { preset: 1, blockSize: 100_000 },
  { preset: 0, blockSize: input.length / 2, check: 'sha256', size: input.length },
  { filters: 'x86 lzma2:preset=0', blockSize: 300_001 },
  { preset: 0, filters: 'auto', blockSize: 300_000 },
  { preset: 0, format: 'lzma' },
] as const
// Made ahead: workers that wait for a second exit, and new ones start cold.
const expectedFiles = variants.map((options) => compressSync(input, options))

for (const kind of threadedKinds) {
  t.test(`${kind.name}: the bytes are the same for any thread count and any cuts`, async (t) => {
    for (const [index, options] of variants.entries()) {
      const expected = expectedFiles[index]
      for (const threads of [2, 3]) {
        const compressor = kind.compressor({ ...options, threads })
        const { output } = await feed(compressor, threads === 2 ? [input] : cutRandomly(input))
        t.ok(sameBytes(output, expected), `${JSON.stringify(options)} on ${threads}`)
        const { bytesRead, bytesWritten, threads: used } = compressor.stream
        t.same(
          [bytesRead, bytesWritten, used],
          [input.length, output.length, 'format' in options ? 1 : threads],
        )
      }
    }
    t.ok(workers.worked.size >= 2, 'workers did it')
    const bytes = input.subarray(0, 12_000)
    const { output } = await feed(kind.compressor(), cut(bytes, 1))
    t.ok(sameBytes(output, compressSync(bytes, { threads: 2 })), 'a byte at a time')
    t.equal((await feed(kind.compressor(), [''])).output.length, 32, 'no input')
    t.equal((await feed(kind.compressor({ size: 9 }), ['short'])).error?.code, 'LZMA_PROG_ERROR')
  })

  t.test(`${kind.name}: a compressor that nobody reads makes the writer wait`, async (t) => {
    const compressor = kind.compressor({ preset: 0 })
    let writes = 0
    function* chunks() {
      for (; writes < 512; writes++) yield randomBytes(64 << 10, writes)
    }
    const written = writeAll(compressor, chunks())
    t.ok((await steadyValue(() => writes, 400)) <= 5 * 16, `${writes} writes went through`)
    await compressor.cancel()
    t.equal(await written, false)
  })
}

t.test('xz decodes it on threads, and finds sizes in the block headers', needs('xz'), async (t) => {
  const text = Buffer.concat([input, input, input])
  const file = await compress(text, { preset: 0, threads: 'auto' })
  t.ok(sameBytes(unxz(file, '-T2'), text))
  const listing = run('xz', ['--robot', '-lvv', join(t.testdir({ 'a.xz': file }), 'a.xz')]).toString()
  const blocks = listing.split('\n').filter((line) => line.startsWith('block\t'))
  t.same(
    blocks.map((line) => line.split('\t')).map((columns) => [Number(columns[7]), columns[12]]),
    [MIB, MIB, text.length - 2 * MIB].map((size) => [size, 'cu']),
  )
})

t.test('memlimit lowers the thread count before it fails', async (t) => {
  const [kind] = threadedKinds
  const blocks = { preset: 1, blockSize: 3 * MIB }
  const [plain, withBlock] = [encoderMemoryUsage({ preset: 1 }), encoderMemoryUsage(blocks)]
  const cases = [
    [3 * (withBlock + 3 * MIB), 3, blocks],
    [withBlock + 3 * MIB, 1, blocks],
    [withBlock, 1, blocks],
    [plain, 1, { preset: 1 }],
  ] as const
  for (const [memlimit, threads, equivalent] of cases) {
    const compressor = kind.compressor({ preset: 1, threads: 8, memlimit })
    t.ok(sameBytes((await feed(compressor, [input])).output, compressSync(input, equivalent)))
    t.equal(compressor.stream.threads, threads)
  }
  t.throws(() => kind.compressor({ preset: 1, memlimit: plain - 1 }), { code: 'LZMA_MEMLIMIT_ERROR' })
  t.equal(kind.compressor({ threads: 1024, blockSize: 2 ** 40 }).stream.threads, 1, 'so does the machine')
})

t.test('onProgress counts what the workers have coded, not what waits for them', async (t) => {
  const reads: number[] = []
  await compress(input, { preset: 0, threads: 2, onProgress: ({ bytesRead }) => reads.push(bytesRead) })
  t.same([reads[0], reads.at(-1)], [0, input.length])
  t.same(
    reads,
    reads.toSorted((a, b) => a - b),
  )
})
