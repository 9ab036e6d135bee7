// One library at one job, in a process of its own. Plain JavaScript, so that no loader shares the process.
// Takes a task as JSON, and prints a measurement as JSON, or `null` if the library cannot do the job.
// What only the checks need is imported late, so that a library pays for the built-in modules that it uses.
import { createReadStream, readFileSync } from 'node:fs'
import { libraries } from './contenders.js'
import { drive } from './drive.js'
import { peakBytes } from './peak-memory.js'

/**
 * @typedef {object} Run
 * @property {string} contender
 * @property {import('./inputs.js').Input[]} inputs
 * @property {string[]} verifiedDigests
 * @property {boolean} fetched
 */

const startSeconds = performance.now() / 1000
/** @type {Omit<import('./jobs.js').BenchJob, 'inputs'> & Run} */
const task = JSON.parse(process.argv[2])
const { contender, preset, extreme, streamLength, isOneBlock, start, readsFiles, verifiedDigests, fetched } =
  task
const compresses = preset !== undefined
const plains = task.inputs.map(({ plain }) => readFileSync(plain))
const paths = task.inputs.map(({ plain, packed }) => packed ?? plain)
const inputs = compresses ? plains : paths.map((path) => readFileSync(path))
// Filled, so that its pages count towards the baseline.
const output = Buffer.alloc(Math.ceil(Math.max(...plains.map((plain) => plain.length)) * 1.25) + 4096, 1)
if (fetched) await (await fetch('data:,body')).arrayBuffer()
const baseline = process.memoryUsage.rss()

const loadingStart = performance.now()
const { compress, decompress, backendOf } = await libraries[contender].load()
const loading = start === 'fresh' ? performance.now() - loadingStart : 0

/**
 * @param {any} stream A Node duplex or a WHATWG pair: `pipeline` takes both.
 * @param {string} path
 * @param {(chunk: Uint8Array) => void} onOutput
 */
async function driveFromFile(stream, path, onOutput) {
  const { promises, Writable } = await import('node:stream')
  const sink = new Writable({
    write(chunk, _encoding, done) {
      onOutput(chunk)
      done()
    },
  })
  await promises.pipeline(createReadStream(path), stream, sink)
}

/**
 * Returns the output and the last stream, or nothing if the library declines.
 * @param {number} index
 */
async function code(index) {
  const input = inputs[index]
  let stream
  let length = 0
  /** @param {Uint8Array} chunk */
  const keep = (chunk) => {
    output.set(chunk, length)
    length += chunk.length
  }
  for (let at = 0; at < input.length; at += streamLength ?? Infinity) {
    stream = compresses ? compress?.(preset, extreme, isOneBlock ? Infinity : undefined) : decompress()
    if (!stream) return undefined
    if (readsFiles) await driveFromFile(stream, paths[index], keep)
    else await drive(stream, input.subarray(at, at + (streamLength ?? input.length)), 64 << 10, keep)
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
  const seconds = []
  const sizes = []
  const digests = []
  const backends = new Set()
  // The peak is that of the first run, as later ones would add the garbage of earlier ones.
  let peak
  if (start === 'warm') {
    await code(0)
    peak = peakBytes() - baseline
  }
  for (const index of inputs.keys()) {
    const before = performance.now()
    const coded = await code(index)
    if (!coded) return null
    seconds.push((performance.now() - before + loading) / 1000)
    peak ??= peakBytes() - baseline
    sizes.push(coded.bytes.length)
    digests.push(await verify(coded.bytes, plains[index], verifiedDigests[index]))
    backends.add(backendOf?.(coded.stream))
  }
  return { seconds, sizes, digests, peakBytes: peak, startSeconds, backend: [...backends].join(' and ') }
}

console.log(JSON.stringify(await measure()))
