// Measures opening a file of a million blocks, and reading FILE in several ways. Build first.
//   node bench/random-access.js FILE
import { readFileSync } from 'node:fs'
import { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import { tsImport } from 'tsx/esm/api'
import { compressSync, createXzDecompressor, openXz } from 'xz-streams'

/** @type {typeof import('../lib/formats/xz/stream-index.js')} */
const { IndexEncoder } = await tsImport('../lib/formats/xz/stream-index.ts', import.meta.url)

const peakMiB = () => process.resourceUsage().maxRSS / 1024

/**
 * @param {string} name
 * @param {number} runs
 * @param {() => Promise<unknown>} work
 */
async function time(name, runs, work) {
  let best = Infinity
  for (let i = 0; i < runs; i++) {
    const start = performance.now()
    await work()
    best = Math.min(best, performance.now() - start)
  }
  console.log(`${name}: ${best.toFixed(1)} ms`)
}

/** Opening reads only the two ends of a stream, so the blocks between them need not exist. */
function millionBlocks() {
  const head = compressSync('')
  const index = new IndexEncoder()
  for (let i = 0; i < 1e6; i++) index.add(40_000, 100_000)
  const tail = index.finish(4)
  const tailStart = 12 + 1e6 * 40_000
  /** @type {import('xz-streams').XzByteSource['read']} */
  const read = (offset, length) => {
    if (offset < 12) return head.subarray(offset, offset + length)
    if (offset < tailStart) return new Uint8Array(Math.min(length, tailStart - offset))
    return tail.subarray(offset - tailStart, offset - tailStart + length)
  }
  return { size: tailStart + tail.length, read }
}

const source = millionBlocks()
const before = peakMiB()
await time('open a million blocks', 1, () => openXz(source))
console.log(
  `  peak memory of the process: ${before.toFixed(0)} MiB before, ${peakMiB().toFixed(0)} MiB after`,
)

const plain = readFileSync(process.argv[2])
for (const blockSize of [undefined, 256 << 10]) {
  const bytes = compressSync(plain, { preset: 1, blockSize })
  /** @param {(file: import('xz-streams').XzFile) => Promise<unknown>} work */
  const withFile = (work) => async () => {
    const file = await openXz(bytes)
    await work(file)
    await file.close()
  }
  console.log(`${blockSize ? 'blocks of 256 KiB' : 'one block'}, ${bytes.length} bytes`)
  await time('  decompressor', 5, () =>
    finished(Readable.from([bytes]).pipe(createXzDecompressor()).resume()),
  )
  await time(
    '  stream()',
    5,
    withFile((file) => finished(file.stream().resume())),
  )
  await time(
    '  reads of 4 KiB',
    5,
    withFile(async (file) => {
      for (let offset = 0; offset < file.size; offset += 4096) await file.read(offset, 4096)
    }),
  )
  await time(
    '  100 bytes from the middle',
    5,
    withFile((file) => file.read(Math.floor(file.size / 2), 100)),
  )
}
