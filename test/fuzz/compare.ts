// Decodes generated files in several ways, and holds the results against xz's and against each other.
import { decompress as decompressOnThreads } from 'xz-streams'
import { XzDecoder } from '../../lib/core.js'
import { decompressSync, openXz, type XzError } from '../../lib/index.js'
import type { Backend } from '../../lib/memory/memory.js'
import { BACKENDS, summaryOf } from '../helpers/backends.js'
import { attempt, pausing, randomCuts, tryDecode } from '../helpers/core.js'
import { sameBytes } from '../helpers/data.js'
import { dirty, seededDirt } from '../helpers/dirt.js'
import { KNOWN_DIFFERENCES, prefiltersIn } from './differences.js'
import { generateFile, type Sample } from './files.js'
import { askXz, type Verdict } from './referee.js'

interface Result {
  output?: Uint8Array
  error?: XzError
  skipsParts?: boolean
}

const STRICT = { trailingData: 'error' } as const

function asResult(error): Result {
  if (error.name !== 'XzError') throw error
  return { error }
}

async function resultOf(decode: () => Uint8Array | Promise<Uint8Array>): Promise<Result> {
  try {
    return { output: await decode() }
  } catch (error) {
    return asResult(error)
  }
}

/** A stream or block that the index lists as empty need not be read, and so may be damaged unnoticed. */
async function readThroughIndex(bytes: Uint8Array, backend: Backend) {
  const file = await openXz(bytes, { backend })
  try {
    const output = Buffer.concat(await file.stream().toArray())
    const parts = file.streams.flatMap((stream) => [stream, ...stream.blocks])
    return { output, skipsParts: parts.some(({ size }) => size === 0) }
  } finally {
    await file.close()
  }
}

function agree(a: Result, b: Result) {
  return a.error?.code === b.error?.code && (!a.output || !b.output || sameBytes(a.output, b.output))
}

/** Returns the kind of outcome, or throws what is wrong with it. */
async function judge(sample: Sample, theirs: Verdict) {
  const { seed, file, faults } = sample
  const ours = tryDecode(file, { ...STRICT, backend: 'js', cache: false })
  const fail = (what: string, other?: Result) => {
    const also = other ? `, against ${other.error?.message ?? 'success'}` : ''
    throw new Error(
      `${what}: ${ours.error?.message ?? 'success'}${also}; xz: ${theirs.complaint ?? 'success'}`,
    )
  }
  if (faults.length === 0 && (theirs.complaint || !sameBytes(theirs.output, sample.plain))) {
    fail('xz does not get back what the generator wrote')
  }

  const largestCut = Math.max([1, 30, 5000][seed % 3], ours.output.length >> 8, file.length >> 8)
  const dirt = seededDirt(seed)
  const other = tryDecode(file, { ...STRICT, ...dirty('wasm', dirt, seed % 15 === 0) })
  if (summaryOf(other) !== summaryOf(ours)) fail('WebAssembly differs', other)
  for (const backend of BACKENDS) {
    const options = { ...STRICT, ...dirty(backend, dirt) }
    const cut = tryDecode(file, options, randomCuts(seed, largestCut))
    if (!agree(ours, cut)) fail(`cuts change the result on ${backend}`, cut)
    const paused = attempt(pausing(new XzDecoder(options)), file)
    if (!agree(ours, paused)) fail(`pauses change the result on ${backend}`, paused)
    const whole = await resultOf(() => decompressSync(file, options))
    if (!agree(ours, whole)) fail(`decompressSync differs on ${backend}`, whole)
  }
  const backend = BACKENDS[(seed >> 3) % 2]
  if (seed % 8 === 0) {
    const threaded = await resultOf(() => decompressOnThreads(file, { ...STRICT, backend, threads: 2 }))
    if (!agree(ours, threaded)) fail('threads differ', threaded)
  }
  if (seed % 4 === 1 && sample.format === 'xz') {
    const indexed = await readThroughIndex(file, backend).catch(asResult)
    if (ours.error ? !indexed.error && !indexed.skipsParts : !agree(ours, indexed))
      fail('openXz differs', indexed)
  }

  if (!ours.error !== !theirs.complaint) {
    const known = Object.entries(KNOWN_DIFFERENCES).find(([, applies]) => applies(sample, theirs, ours.error))
    if (
      theirs.isUnverified &&
      !theirs.complaint &&
      !agree(theirs, tryDecode(file, { ...STRICT, ignoreCheck: true }))
    ) {
      fail('ignoreCheck differs')
    }
    return known?.[0] ?? fail('the verdicts differ')
  }
  if (!ours.error) return sameBytes(ours.output, theirs.output) ? 'decoded' : fail('the output differs')
  // Each stops at a slightly different point, and there xz writes bytes that its branch filter has not seen.
  const shared = Math.min(ours.output.length, theirs.output.length)
  if (
    !sameBytes(ours.output.subarray(0, shared), theirs.output.subarray(0, shared)) &&
    prefiltersIn(file).every((id) => id === 'delta')
  ) {
    fail('the output before the error differs')
  }
  return ours.error.code
}

/** Counts the outcomes in `tally`, and returns a line for each file that shows a fault of ours. */
export async function compareWithXz(seeds: number[], tally: Record<string, number> = {}) {
  const samples = seeds.map(generateFile)
  const verdicts = askXz(samples.map(({ file }) => file))
  const findings: string[] = []
  for (const [index, sample] of samples.entries()) {
    try {
      const outcome = await judge(sample, verdicts[index])
      tally[outcome] = (tally[outcome] ?? 0) + 1
    } catch (error) {
      findings.push(`file ${sample.seed} (${[sample.format, ...sample.faults].join('; ')}): ${error}`)
    }
  }
  return findings
}
