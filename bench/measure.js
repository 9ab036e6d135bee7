// One contender at one job, in a process of its own. Plain JavaScript, so that no loader shares the process.
// Takes a task as JSON, and prints a sample as JSON, or `null` if the contender cannot do the job.
import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { contenders } from './contenders.js'
import { drive } from './drive.js'
import { peakBytes } from './peak-memory.js'

const { contender, files, preset, extreme, streamLength, passes, countsLoading } = JSON.parse(process.argv[2])
const compresses = preset !== undefined
const plains = files.map(({ plain }) => readFileSync(plain))
const inputs = compresses ? plains : files.map(({ packed }) => readFileSync(packed))
// Filled, so that its pages count towards the baseline.
const output = Buffer.alloc(Math.max(...plains.map((plain) => plain.length)) * 2 + 4096, 1)
const baseline = process.memoryUsage.rss()

const loadingStart = performance.now()
const { compress, decompress } = await contenders[contender]()
const loading = countsLoading ? performance.now() - loadingStart : 0
const open = () => (compresses ? compress?.(preset, extreme) : decompress())

/** Returns the length of the output, or nothing if the contender declines. */
async function code(input) {
  let length = 0
  const keep = (chunk) => {
    output.set(chunk, length)
    length += chunk.length
  }
  for (let at = 0; at < input.length; at += streamLength ?? Infinity) {
    const stream = open()
    if (!stream) return undefined
    await drive(stream, input.subarray(at, at + (streamLength ?? input.length)), 64 << 10, keep)
  }
  return length
}

function verify(result, plain) {
  const restored = compresses
    ? spawnSync('xz', ['-dc'], { input: result, maxBuffer: Infinity }).stdout
    : result
  if (!restored.equals(plain)) throw new Error(`${contender} gave wrong bytes`)
}

async function measure() {
  const sample = { seconds: inputs.map(() => Infinity), sizes: [] }
  for (let pass = 0; pass < passes; pass++) {
    for (const [index, input] of inputs.entries()) {
      const start = performance.now()
      const length = await code(input)
      if (length === undefined) return null
      sample.seconds[index] = Math.min(sample.seconds[index], (performance.now() - start + loading) / 1000)
      sample.sizes[index] = length
      // Later files would add the garbage of earlier ones.
      sample.peakBytes ??= peakBytes() - baseline
      verify(output.subarray(0, length), plains[index])
    }
  }
  return sample
}

console.log(JSON.stringify(await measure()))
