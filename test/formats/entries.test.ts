import t from 'tap'
import { compress, compressSync, decompress, decompressSync } from '../../lib/index.js'
import { cutRandomly, sameBytes, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { branchyBytes } from '../helpers/machine-code.js'
import { feed, kinds } from '../helpers/streams.js'
import { expectWorkers, threadedKinds } from '../helpers/threads.js'
import { needs, run } from '../helpers/tools.js'

const ramp = Buffer.alloc(140_000).map((_, at) => (at * at) >> 11)
const data = Buffer.concat([textBytes(70_000), ramp, branchyBytes('x86', 20_000), Buffer.alloc(100_000)])
const size = data.length
const withDict = [{ id: 'lzma2', presetDict: data.subarray(5, 5000) }] as const

/** The options to compress with, and those to decompress with. */
const CASES = [
  [{ filters: 'x86 delta:dist=2 lzma2' }, {}],
  [{ filters: 'auto' }, {}],
  [{ filters: 'auto', blockSize: 200_000 }, { format: 'xz' }],
  [{ format: 'lzma' }, {}],
  [{ format: 'lzma', size }, { format: 'lzma' }],
  [{ format: 'lzma', size, endMarker: true }, {}],
  [{ format: 'zip' }, { format: 'zip' }],
  [
    { format: 'zip', endMarker: false },
    { format: 'zip', size },
  ],
  [
    { format: 'raw', filters: 'riscv lzma1', endMarker: false },
    { format: 'raw', filters: 'riscv lzma1', size },
  ],
  [
    { format: 'raw', filters: withDict },
    { format: 'raw', filters: withDict },
  ],
] as const

async function bothWays(t, kind, index: number, file: Buffer) {
  const [writing, reading] = CASES[index]
  const written = await feed(kind.compressor({ preset: 0, ...writing }), cutRandomly(data, index))
  t.ok(!written.error && sameBytes(written.output, file), `${kind.name} compresses case ${index}`)
  const read = await feed(kind.decompressor(reading), cutRandomly(file, index, 9000))
  t.ok(!read.error && sameBytes(read.output, data), `${kind.name} decompresses case ${index}`)
}

for (const [index, [writing, reading]] of CASES.entries()) {
  t.test(`case ${index} (${Object.keys(writing)}) gives the core's bytes everywhere`, async (t) => {
    const options = { preset: 0, ...writing }
    const file = encode(data, options)
    t.ok(sameBytes(compressSync(data, options), file) && sameBytes(await compress(data, options), file))
    t.ok(sameBytes(decompressSync(file, reading), data) && sameBytes(await decompress(file, reading), data))
    for (const kind of kinds) await bothWays(t, kind, index, file)
  })
}

// In one stretch: workers that wait for a second exit, and new ones start cold.
t.test('so do threads', async (t) => {
  // They put an .xz in blocks of 1 MiB unless told otherwise.
  const files = CASES.map(([writing]) =>
    encode(data, { preset: 0, ...('format' in writing ? {} : { blockSize: 1 << 20 }), ...writing }),
  )
  for (const [index, file] of files.entries()) {
    for (const kind of threadedKinds) await bothWays(t, kind, index, file)
  }
})

t.test('lzip members', needs('lzip'), async (t) => {
  const file = Buffer.concat([run('lzip', ['-0'], data), run('lzip', ['-0'], data), Buffer.from('tail')])
  const twice = Buffer.concat([data, data])
  t.ok(sameBytes(decompressSync(file), twice) && sameBytes(await decompress(file), twice))
  for (const kind of [...kinds, ...threadedKinds]) {
    const driver = kind.decompressor()
    t.ok(sameBytes((await feed(driver, cutRandomly(file))).output, twice))
    t.same([driver.stream.format, driver.stream.trailingBytes], ['lzip', 4])
  }
})

t.test('a declared size is not allocated', async (t) => {
  const file = encode(data.subarray(0, 100), { format: 'lzma' })
  file.writeBigUInt64LE(2n ** 37n, 5)
  t.throws(() => decompressSync(file), { code: 'LZMA_DATA_ERROR' })
  await t.rejects(decompress(file.subarray(13), { format: 'raw', filters: 'lzma1', size: 2 ** 50 }), {
    code: 'LZMA_DATA_ERROR',
  })
})

expectWorkers(t)
