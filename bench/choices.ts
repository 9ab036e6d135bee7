// Measures the tables of docs/choosing.md, on the built package. Sizes and times are summed over the files.
//
//   npm run build && node --import=tsx bench/choices.ts presets|blocks FILE...
import { readFileSync } from 'node:fs'
import { compressSync, decompressSync } from 'xz-streams'
import { decoderMemoryUsage, encoderMemoryUsage, type XzEncoderOptions } from 'xz-streams/core'

const MIB = 1 << 20
const DECODING_RUNS = 3
const TABLES: Record<string, XzEncoderOptions[]> = {
  presets: [...[0, 1, 3, 4, 6, 9].map((preset) => ({ preset })), { preset: 9, extreme: true }],
  blocks: [{}, ...[4 * MIB, MIB, MIB / 4, MIB / 16].map((blockSize) => ({ blockSize }))],
}

function timed<T>(work: () => T): { result: T; seconds: number } {
  const start = performance.now()
  const result = work()
  return { result, seconds: (performance.now() - start) / 1000 }
}

const [table, ...paths] = process.argv.slice(2)
if (!Object.hasOwn(TABLES, table) || paths.length === 0) throw new Error('Usage: presets|blocks FILE...')
const inputs = paths.map((path) => readFileSync(path))
const plainSize = inputs.reduce((sum, input) => sum + input.length, 0)
const speed = (seconds: number): string => `${(plainSize / MIB / seconds).toFixed(1)} MiB/s`
const inMiB = (bytes: number): string => `${(bytes / MIB).toFixed(1)} MiB`

for (const options of TABLES[table]) {
  // The engine compiles a kernel at its first use.
  decompressSync(compressSync(inputs[0].subarray(0, MIB / 4), options))
  const total = { size: 0, compressing: 0, decompressing: 0 }
  for (const input of inputs) {
    const { result: packed, seconds } = timed(() => compressSync(input, options))
    const runs = Array.from({ length: DECODING_RUNS }, () => timed(() => decompressSync(packed)))
    if (!runs[0].result.equals(input)) throw new Error(`${JSON.stringify(options)} does not round-trip`)
    total.size += packed.length
    total.compressing += seconds
    total.decompressing += Math.min(...runs.map((run) => run.seconds))
  }
  console.log(
    `${JSON.stringify(options)}: ${((100 * total.size) / plainSize).toFixed(1)} % of the size;`,
    `compresses ${speed(total.compressing)} in ${inMiB(encoderMemoryUsage(options))};`,
    `decompresses ${speed(total.decompressing)} in ${inMiB(decoderMemoryUsage(options))}`,
  )
}
