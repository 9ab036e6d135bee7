import { readdirSync } from 'node:fs'
import t from 'tap'
import { compressSync, decompressSync, openXz } from '../../lib/index.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { collect, damaged, forgeStream } from '../helpers/seek.js'
import { needsShared, readConformanceFile, sharedPath } from '../helpers/shared.js'

const DAMAGED = { code: 'LZMA_DATA_ERROR' }
const plain = textBytes(1_300_000)

async function withBadCheck(bytes: Uint8Array, blockNumber: number) {
  const block = (await openXz(bytes)).streams[0].blocks[blockNumber]
  return damaged(bytes, block.compressedOffset + block.compressedSize - 1)
}

t.test('a small block is verified before any of it is given out', async (t) => {
  const bytes = await withBadCheck(compressSync(plain, { preset: 0, blockSize: 100_000 }), 2)
  const file = await openXz(bytes)
  const { compressedOffset } = file.streams[0].blocks[3]
  await t.rejects(file.read(200_000, 1), { ...DAMAGED, message: /CRC64/, offset: compressedOffset })
  await t.rejects(file.read(200_000, 1), DAMAGED, 'and again')
  t.ok(sameBytes(await file.read(0, 200_000), plain.subarray(0, 200_000)), 'the blocks before it')
  t.ok(sameBytes(await file.read(300_000, 9), plain.subarray(300_000, 300_009)), 'and after it')

  const chunks: Uint8Array[] = []
  await t.rejects(async () => {
    for await (const chunk of file.stream()) chunks.push(chunk)
  }, DAMAGED)
  t.ok(sameBytes(Buffer.concat(chunks), plain.subarray(0, 200_000)), 'a stream gives the sound blocks first')

  const unchecked = await openXz(bytes, { ignoreCheck: true })
  t.ok(sameBytes(await unchecked.read(0, Infinity), plain), 'ignoreCheck')
})

t.test('a large block is verified by the read that reaches its last piece', async (t) => {
  const file = await openXz(await withBadCheck(compressSync(plain, { preset: 0 }), 0))
  t.ok(sameBytes(await file.read(0, 1 << 20), plain.subarray(0, 1 << 20)))
  await t.rejects(file.read(1 << 20, 1), DAMAGED)
})

for (const blockSize of [undefined, 4096]) {
  t.test(
    `an index that lies about a block ${blockSize ? 'with' : 'without'} sizes in its header`,
    async (t) => {
      const whole = Buffer.from(compressSync(plain.subarray(0, 100), { blockSize }))
      const block = whole.subarray(12, -20)
      const [unpadded, size] = whole.subarray(-18, -16)
      const read = async (blocks: Uint8Array, ...records: number[][]) =>
        (await openXz(forgeStream(blocks, records))).read(0, 1)
      t.equal((await read(block, [unpadded, size])).length, 1, 'the truth')
      await t.rejects(read(block, [unpadded, size - 1]), DAMAGED)
      await t.rejects(read(block, [unpadded, size + 1]), DAMAGED)
      await t.rejects(read(block, [unpadded, 2 ** 50]), DAMAGED)
      await t.rejects(read(block, [unpadded + (unpadded % 4 ? 1 : -1), size]), DAMAGED)
      await t.rejects(read(block, [8, size], [block.length - 8, 0]), DAMAGED)
      await t.rejects(read(Buffer.concat([block, block]), [block.length + unpadded, size]), DAMAGED)
    },
  )
}

t.test('no changed byte and no cut goes unnoticed', async (t) => {
  const stream = compressSync(plain.subarray(0, 5000).fill('ab', 50), { blockSize: 4096, check: 'crc32' })
  const bytes = Buffer.concat([stream, Buffer.alloc(4), stream])
  const outcome = (input: Uint8Array) =>
    openXz(input)
      .then((file) => file.read(0, Infinity))
      .then(
        () => 'accepted',
        (error) => error.name,
      )
  const outcomes = new Set()
  for (let at = 0; at < bytes.length; at++) {
    outcomes.add(await outcome(damaged(bytes, at)))
    if (at !== stream.length && at !== stream.length + 4) outcomes.add(await outcome(bytes.subarray(0, at)))
  }
  t.same([...outcomes], ['XzError'])
})

t.test('the conformance files of XZ Utils', needsShared(), async (t) => {
  const names = readdirSync(sharedPath('conformance')).filter((name) => name.endsWith('.xz'))
  t.ok(names.length > 50)
  for (const name of names) {
    const bytes = readConformanceFile(name)
    const reading = openXz(bytes).then((file) => collect(file.stream()))
    if (name.startsWith('good')) t.ok(sameBytes(await reading, decompressSync(bytes)), name)
    else await t.rejects(reading, { name: 'XzError' }, name)
  }
})
