import { constants } from 'node:buffer'
import { createReadStream, createWriteStream, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import t, { type Test } from 'tap'
import {
  createXzCompressor,
  createXzDecompressor,
  decompress,
  decompressSync,
  openXz,
  type XzCompressorOptions,
} from 'xz-streams'
import { BACKENDS } from '../helpers/backends.js'
import { sameBytes } from '../helpers/data.js'
import { scratchFolder } from '../helpers/shell.js'
import { needs, run } from '../helpers/tools.js'
import {
  farRepeat,
  type HugeData,
  MARKS,
  MIB,
  NOISE_MEBIBYTES,
  pastFourGibibytes,
  piecesOf,
  startXz,
  TEXT_AROUND_MARK,
  verify,
} from './huge-data.js'

t.setTimeout(0)
// tap writes to a test's options, so each needs its own.
const slow = () => ({ ...needs('xz'), timeout: 0 })
const folder = scratchFolder(t)

/** Call `sample` before each piece. Memory is flat if its peak in the first quarter is hardly passed later. */
function watchMemory({ mebibytes }: HugeData) {
  const peaks = [0, 0]
  return {
    sample(index: number) {
      const part = +(index > mebibytes / 4)
      peaks[part] = Math.max(peaks[part], Math.round(process.memoryUsage.rss() / MIB))
    },
    check: (t: Test) =>
      t.ok(peaks[1] <= peaks[0] + 48, `flat memory: ${peaks[0]} MiB, later ${peaks[1]} MiB`),
  }
}

async function checkWithXz(t: Test, path: string, data: HugeData) {
  const xz = startXz('-d', path)
  await t.resolves(verify(xz.stdout, data), 'xz gives the bytes back')
  t.equal(await xz.status, 0, 'xz has no complaint')
  const [, , blocks, , size] = /^totals.*/m
    .exec(run('xz', ['--robot', '-l', path]).toString())![0]
    .split('\t')
  t.same([+blocks, +size], [1, data.mebibytes * MIB], 'the index lists one block of the right size')
}

const encoders = {
  'preset 1': { preset: 1 },
  'preset 6': { preset: 6 },
  'hash chains': { filters: 'lzma2:preset=0,mf=hc4,depth=8' },
  'binary trees': { filters: 'lzma2:preset=0,mf=bt3,nice=8' },
  'preset 1 on JavaScript': { preset: 1, backend: 'js' },
  'hash chains on JavaScript': { filters: 'lzma2:preset=0,mf=hc4,depth=8', backend: 'js' },
} as Record<string, XzCompressorOptions>
for (const [name, options] of Object.entries(encoders)) {
  t.test(`compressing 4.1 GiB with ${name}`, slow(), async (t) => {
    const path = join(folder, 'ours.xz')
    const compressor = createXzCompressor(options)
    const memory = watchMemory(pastFourGibibytes)
    const written: number[] = []
    const pieces = piecesOf(pastFourGibibytes, (index) => {
      memory.sample(index)
      written.push(compressor.bytesWritten)
    })
    await pipeline(pieces, compressor, createWriteStream(path))
    t.equal(compressor.backend, options.backend ?? 'wasm')
    memory.check(t)
    const reach = TEXT_AROUND_MARK + 3
    const costs = MARKS.map((mark) => written[mark + reach] - written[mark - reach])
    t.ok(
      Math.max(...costs) < 1.05 * Math.min(...costs),
      `the same text costs the same at each mark: ${costs}`,
    )
    await checkWithXz(t, path, pastFourGibibytes)
  })
}

for (const preset of ['-0', '-4']) {
  t.test(`decompressing 4.1 GiB from xz ${preset}`, slow(), async (t) => {
    const path = join(folder, `theirs${preset}.xz`)
    const xz = startXz(preset)
    await Promise.all([
      pipeline(piecesOf(pastFourGibibytes), xz.stdin),
      pipeline(xz.stdout, createWriteStream(path)),
    ])
    for (const backend of BACKENDS) {
      const decompressor = createXzDecompressor({ backend })
      const memory = watchMemory(pastFourGibibytes)
      await pipeline(createReadStream(path), decompressor, (chunks) =>
        verify(chunks, pastFourGibibytes, memory.sample),
      )
      memory.check(t)
      t.equal(decompressor.bytesWritten, pastFourGibibytes.mebibytes * MIB, backend)
    }
    if (preset !== '-0') return

    const file = await openXz(readFileSync(path))
    t.ok(sameBytes(await file.read(4097 * MIB, MIB), pastFourGibibytes.piece(4097)), 'a read past 4 GiB')
    await file.close()
    const skip = constants.MAX_LENGTH > 2 ** 32 && 'this runtime has arrays above 4 GiB'
    await t.test('in one array', { skip, timeout: 0 }, (t) =>
      t.rejects(decompress(readFileSync(path)), { code: 'LZMA_MEM_ERROR' }),
    )
  })
}

t.test('a dictionary of 1 GiB', slow(), async (t) => {
  const path = join(folder, 'far.xz')
  const compressor = createXzCompressor({ filters: 'lzma2:preset=1,dict=1GiB' })
  await pipeline(piecesOf(farRepeat), compressor, createWriteStream(path))
  t.equal(compressor.backend, 'wasm')
  const { size } = statSync(path)
  t.ok(size < 1.2 * NOISE_MEBIBYTES * MIB, `the repeat 1023 MiB later is found: ${size} bytes`)
  await checkWithXz(t, path, farRepeat)
  await t.resolves(
    pipeline(createReadStream(path), createXzDecompressor(), (chunks) => verify(chunks, farRepeat)),
  )
  for (const backend of BACKENDS)
    await t.resolves(verify([decompressSync(readFileSync(path), { backend })], farRepeat))
})
