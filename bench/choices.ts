// Measures the tables of presets, threads and blocks in docs/choosing.md, on the built package.
//
//   npm run build && node --import=tsx bench/choices.ts FILE
import { readFileSync } from 'node:fs'
import { gunzipSync, gzipSync } from 'node:zlib'
import { compress, decompress, type XzCompressorOptions } from 'xz-streams'
import { decoderMemoryUsage, encoderMemoryUsage } from 'xz-streams/core'
import { median } from './rounds.js'

type Transform = (input: Buffer) => Buffer | Promise<Buffer>

const MIB = 1 << 20
/** A job is repeated until it has taken this long in all, and its median time counts. */
const SECONDS_PER_JOB = 1
const PRESETS = [...[0, 1, 3, 4, 6, 9].map((preset) => ({ preset })), { preset: 9, extreme: true }]
const BLOCK_SIZES = [undefined, 4 * MIB, MIB, MIB / 16]
const SHORT_LENGTHS = [MIB, 4 * MIB]

if (process.argv.length !== 3) throw new Error('Usage: node --import=tsx bench/choices.ts FILE')
const file = readFileSync(process.argv[2])
const inMiB = (bytes: number): string => `${(bytes / MIB).toFixed(1)} MiB`

async function timed(transform: Transform, input: Buffer): Promise<{ output: Buffer; seconds: number }> {
  const times: number[] = []
  for (let total = 0; ;) {
    const start = performance.now()
    const output = await transform(input)
    const seconds = (performance.now() - start) / 1000
    times.push(seconds)
    total += seconds
    if (total >= SECONDS_PER_JOB) return { output, seconds: median(times) }
  }
}

async function measure(plain: Buffer, pack: Transform, unpack: Transform): Promise<string> {
  // This compiles the kernels and starts the workers.
  await unpack(await pack(plain.subarray(0, MIB / 4)))
  const packed = await timed(pack, plain)
  const unpacked = await timed(unpack, packed.output)
  if (!unpacked.output.equals(plain)) throw new Error('The data did not survive the round trip')
  const share = ((100 * packed.output.length) / plain.length).toFixed(1)
  const speed = (seconds: number): string => `${inMiB(plain.length / seconds)}/s`
  return `${share} % of the input, compresses ${speed(packed.seconds)}, decompresses ${speed(unpacked.seconds)}`
}

function measureXz(options: XzCompressorOptions, plain: Buffer = file): Promise<string> {
  return measure(
    plain,
    (input) => compress(input, options),
    (input) => decompress(input, { threads: options.threads }),
  )
}

console.log(`gzip: ${await measure(file, gzipSync, gunzipSync)}`)
for (const options of PRESETS) {
  const memory = `${inMiB(encoderMemoryUsage(options))} and ${inMiB(decoderMemoryUsage(options))}`
  console.log(`${JSON.stringify(options)}: ${await measureXz(options)}, in ${memory}`)
}
for (const options of BLOCK_SIZES.map((blockSize) => ({ threads: 2, blockSize }))) {
  console.log(`${JSON.stringify(options)}: ${await measureXz(options)}`)
}
for (const length of SHORT_LENGTHS) {
  for (const threads of [1, 2]) {
    console.log(
      `The first ${inMiB(length)}, threads: ${threads}: ${await measureXz({ threads }, file.subarray(0, length))}`,
    )
  }
}
