// One library at one job, in a process of its own. Plain JavaScript, so that no loader shares the process.
// Takes a task as JSON, and prints a measurement as JSON, or `null` if the library cannot do the job.
// What only the checks need is imported late, so that a library pays for the built-in modules that it uses.
import { readFileSync } from 'node:fs'
import { libraries } from './contenders.js'
import { drive } from './drive.js'
import { peakBytes } from './peak-memory.js'

/**
 * @typedef {object} Run
 * @property {string} contender
 * @property {number} passes
 * @property {import('./inputs.js').Input[]} inputs
 * @property {string[]} [verifiedDigests]
 * @property {boolean} fetched
 */

/** @type {Omit<import('./jobs.js').BenchJob, 'inputs'> & Run} */
const task = JSON.parse(process.argv[2])
const { contender, preset, extreme, streamLength, passes, countsLoading, fetched } = task
const compresses = preset !== undefined
const plains = task.inputs.map(({ plain }) => readFileSync(plain))
const inputs = compresses
  ? plains
  : task.inputs.map(({ packed }) => readFileSync(/** @type {string} */ (packed)))
// Filled, so that its pages count towards the baseline.
const output = Buffer.alloc(Math.max(...plains.map((plain) => plain.length)) * 2 + 4096, 1)
if (fetched) await (await fetch('data:,body')).arrayBuffer()
const baseline = process.memoryUsage.rss()

const loadingStart = performance.now()
const { compress, decompress, backendOf } = await libraries[contender].load()
const loading = countsLoading ? performance.now() - loadingStart : 0

/**
 * Returns the output and the last stream, or nothing if the library declines.
 * @param {Buffer} input
 */
async function code(input) {
  let stream
  let length = 0
  /** @param {Uint8Array} chunk */
  const keep = (chunk) => {
    output.set(chunk, length)
    length += chunk.length
  }
  for (let at = 0; at < input.length; at += streamLength ?? Infinity) {
    stream = compresses ? compress?.(preset, extreme) : decompress()
    if (!stream) return undefined
    await drive(stream, input.subarray(at, at + (streamLength ?? input.length)), 64 << 10, keep)
  }
  return { bytes: output.subarray(0, length), stream }
}

/**
 * Returns the digest of compressed bytes. Those that an earlier run has verified are not decoded again.
 * @param {Buffer} bytes
 * @param {Buffer} plain
 * @param {string} [verifiedDigest]
 */
async function verify(bytes, plain, verifiedDigest) {
  let digest = ''
  if (compresses) {
    digest = (await import('node:crypto')).createHash('sha256').update(bytes).digest('hex')
    if (digest === verifiedDigest) return digest
    const { execFileSync } = await import('node:child_process')
    bytes = execFileSync('xz', ['-dc'], { input: bytes, maxBuffer: Infinity })
  }
  if (!bytes.equals(plain)) throw new Error(`${contender} gave wrong bytes`)
  return digest
}

async function measure() {
  const seconds = inputs.map(() => Infinity)
  const sizes = []
  const digests = task.verifiedDigests ?? []
  const backends = new Set()
  let peak
  for (let pass = 0; pass < passes; pass++) {
    for (const [index, input] of inputs.entries()) {
      const start = performance.now()
      const coded = await code(input)
      if (!coded) return null
      seconds[index] = Math.min(seconds[index], (performance.now() - start + loading) / 1000)
      // Later files would add the garbage of earlier ones.
      peak ??= peakBytes() - baseline
      sizes[index] = coded.bytes.length
      digests[index] = await verify(coded.bytes, plains[index], digests[index])
      backends.add(backendOf?.(coded.stream))
    }
  }
  return { seconds, sizes, digests, peakBytes: peak, backend: [...backends].join(' and ') }
}

console.log(JSON.stringify(await measure()))
