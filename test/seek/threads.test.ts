import { setTimeout } from 'node:timers/promises'
import t from 'tap'
// The built package: a worker cannot run TypeScript.
import { compressSync, openXz } from 'xz-streams'
import { randomBytes, sameBytes, seeded, textBytes } from '../helpers/data.js'
import { collect, damaged } from '../helpers/seek.js'
import { watchWorkers } from '../helpers/threads.js'

const { worked } = watchWorkers()
const plain = textBytes(5_000_000)
const bytes = Buffer.concat([
  compressSync(plain.subarray(0, 1_000_000), { preset: 0, blockSize: 100_000, check: 'crc32' }),
  Buffer.alloc(8),
  compressSync(''),
  compressSync(plain.subarray(1_000_000, 3_500_000), { preset: 0 }),
  compressSync(plain.subarray(3_500_000), { preset: 0, check: 'none' }),
])

t.test('workers decode the blocks', async (t) => {
  const file = await openXz(bytes)
  t.ok(sameBytes(await collect(file.stream({ threads: 2 })), plain))
  t.ok(worked.size > 0)
  await file.close()
})

for (const memlimit of [undefined, 1 << 20]) {
  t.test(`random reads, with memlimit ${memlimit}`, async (t) => {
    const file = await openXz(bytes, { threads: 2, memlimit })
    const next = seeded(7)
    const reads = Array.from({ length: 16 }, async () => {
      const [offset, length] = [next(plain.length), next(1 + next(2_000_000))]
      return sameBytes(await file.read(offset, length), plain.subarray(offset, offset + length))
    })
    t.notOk((await Promise.all(reads)).includes(false))
    await file.close()
  })
}

for (const [part, within] of [
  ['header', 2],
  ['data', 5000],
] as const) {
  t.test(`a damaged ${part} ahead waits for the blocks before it`, async (t) => {
    const { compressedOffset } = (await openXz(bytes)).streams[0].blocks[4]
    const file = await openXz(damaged(bytes, compressedOffset + within), { threads: 2 })
    let length = 0
    await t.rejects(
      async () => {
        for await (const chunk of file.stream()) length += chunk.length
      },
      { code: 'LZMA_DATA_ERROR' },
    )
    t.equal(length, 400_000)
    await file.close()
  })
}

t.test('an abort leaves the file usable', async (t) => {
  const file = await openXz(bytes, { threads: 2 })
  const controller = new AbortController()
  await t.rejects(
    async () => {
      for await (const chunk of file.stream({ signal: controller.signal }))
        if (chunk) controller.abort(new Error('enough'))
    },
    { message: 'enough' },
  )
  t.ok(sameBytes(await file.read(70_000, 900_000), plain.subarray(70_000, 970_000)))
  await file.close()
})

t.test('an abort while the source is read ahead does not fail the next read', async (t) => {
  const MIB = 1 << 20
  const noise = randomBytes(8 * MIB)
  const packed = compressSync(noise, { preset: 0 })
  const controller = new AbortController()
  let isArmed = false
  const read = (offset: number, length: number) => {
    if (isArmed) controller.abort(new Error('enough'))
    return packed.subarray(offset, offset + length)
  }
  const file = await openXz({ size: packed.length, read }, { threads: 2 })
  t.teardown(() => file.close())
  await file.read(0, MIB)
  isArmed = true
  let offset = MIB
  await t.rejects(
    async () => {
      for (; offset < noise.length; offset += MIB) {
        // The worker gets ahead, so the read has all its output by the time that it turns to the source.
        await setTimeout(100)
        await file.read(offset, MIB, { signal: controller.signal })
      }
    },
    { message: 'enough' },
  )
  t.ok(sameBytes(await file.read(offset, Infinity), noise.subarray(offset)))
})
