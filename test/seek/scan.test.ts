import t from 'tap'
import { compressSync, openXz } from '../../lib/web.js'
import { sameBytes, seeded, textBytes } from '../helpers/data.js'
import { collect, watchedSource } from '../helpers/seek.js'

const plain = textBytes(6 << 20)
const oneBlock = compressSync(plain, { preset: 0 })

async function openWatched(bytes: Uint8Array, options = {}) {
  const source = watchedSource(bytes)
  const file = await openXz(source, options)
  source.reads.length = 0
  const holds = async (offset: number, length: number) =>
    sameBytes(await file.read(offset, length), plain.subarray(offset, Math.min(offset + length, file.size)))
  return { source, file, holds }
}

const steps = (step: number, end = plain.length) =>
  Array.from({ length: Math.ceil(end / step) }, (_, i) => i * step)

for (const [name, step, length] of [
  ['adjacent', 4096, 4096],
  ['with gaps', 700_001, 100],
  ['overlapping', 10_000, 50_000],
] as const) {
  t.test(`forward reads in one block read it once: ${name}`, async (t) => {
    const { source, holds } = await openWatched(oneBlock)
    let allHold = true
    for (const offset of steps(step)) allHold &&= await holds(offset, length)
    t.ok(allHold)
    t.ok(source.total() <= oneBlock.length, `${source.total()} of ${oneBlock.length} bytes`)
  })
}

t.test('so do forward reads that are all made at once', async (t) => {
  const { source, holds } = await openWatched(oneBlock)
  t.notOk((await Promise.all(steps(30_000).map((offset) => holds(offset, 30_000)))).includes(false))
  t.ok(source.total() <= oneBlock.length)
})

t.test('two scans in turn each keep their place', async (t) => {
  const { source, holds } = await openWatched(oneBlock)
  let allHold = true
  for (const at of steps(100_000, 3 << 20))
    allHold &&= (await holds(at, 9)) && (await holds(at + (3 << 20), 9))
  t.ok(allHold)
  t.ok(source.total() < 2 * oneBlock.length)
})

t.test('streams and reads carry on from each other', async (t) => {
  const { source, file, holds } = await openWatched(oneBlock)
  for (const start of steps(1_500_000)) {
    const end = start + 1_400_000
    t.ok(sameBytes(await collect(file.stream({ start, end })), plain.subarray(start, end)))
    t.ok(await holds(end, 512))
  }
  t.ok(source.total() <= oneBlock.length)
})

t.test('reads in any order within one block', async (t) => {
  const { holds } = await openWatched(oneBlock)
  const next = seeded(1)
  const reads = Array.from({ length: 12 }, () => holds(next(plain.length), next(1_500_000)))
  t.notOk((await Promise.all(reads)).includes(false))
})

t.test('the start of a large block is read without the rest, in the memory of a dictionary', async (t) => {
  let largest = 0
  const cache = { take: (length: number) => void (largest = Math.max(largest, length)), give() {} }
  const { source, holds } = await openWatched(oneBlock, { cache })
  t.ok(await holds(0, 100))
  t.ok(source.total() < oneBlock.length / 4)
  t.ok(await holds(plain.length - 100, 100))
  t.ok(largest >= 256 << 10 && largest < 512 << 10, `the largest array has ${largest} bytes`)
})

t.test('a file keeps four decoders at most, or one under a memlimit, until it is closed', async (t) => {
  const stream = compressSync(Buffer.alloc(1_100_000), { preset: 0 })
  async function memoryKept(blockCount: number, memlimit?: number) {
    let held = 0
    const cache = {
      take: (length: number) => void (held += length),
      give: (buffer: ArrayBuffer) => void (held -= buffer.byteLength),
    }
    const file = await openXz(Buffer.concat(Array(blockCount).fill(stream)), { cache, memlimit })
    await Promise.all(file.streams.map(({ offset }) => file.read(offset, 1)))
    const kept = held
    await file.close()
    t.equal(held, 0)
    return kept
  }
  const one = await memoryKept(1)
  t.ok(one > 0)
  t.equal(await memoryKept(9), 4 * one)
  t.equal(await memoryKept(9, 64 << 20), one)
})

t.test('of small blocks, only those needed are read, and a scan merges its reads', async (t) => {
  const { source, file, holds } = await openWatched(
    compressSync(plain.subarray(0, 1 << 20), { preset: 0, blockSize: 4096 }),
  )
  const { blocks } = file.streams[0]
  t.ok(await holds(blocks[100].offset, 3 * 4096))
  const offset = blocks[100].compressedOffset
  t.same(source.reads, [{ offset, length: blocks[103].compressedOffset - offset }])
  let allHold = true
  for (const offset of steps(1000, file.size)) allHold &&= await holds(offset, 1000)
  t.ok(allHold)
  t.ok(source.reads.length < 25, `${source.reads.length} reads for ${blocks.length} blocks`)
})
