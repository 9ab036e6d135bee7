// Runs the contenders at one job, and decides who is worth more time.
import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { isDeepStrictEqual } from 'node:util'
import { isPeer, XZ_THREADS } from './contenders.js'
import type { Input, Inputs } from './inputs.js'
import type { BenchJob } from './jobs.js'
import { fastestPeer, type Measurement, type Results, speedRatio, speedsByRound } from './results.js'
import { takeTurns } from './rounds.js'
import { measureXz } from './xz-tool.js'

export interface Settings {
  /** The program that runs the libraries. */
  node: string
  /** Each process reads a `fetch` body first. */
  fetched: boolean
  /** No contender is confined to a sample. */
  full: boolean
  /** In place of the job's own number. */
  rounds?: number
}

export interface Outcome {
  job: BenchJob
  inputs: Input[]
  whole: Results
  sample?: Results
  /** Contenders that failed, each with the cause. */
  failures: Map<string, string>
}

const MEASURE = fileURLToPath(new URL('measure.js', import.meta.url))
/** A peer that stays below this share of the fastest peer's speed for two rounds gets no more. */
const SPEED_TO_REPEAT = 0.7
/** A peer below this share on the sample does not run the whole files. */
const SPEED_TO_QUALIFY = 0.85

export function deservesAnotherRound(name: string, results: Results): boolean {
  if (!isPeer(name) || results[name]!.length < 2) return true
  return Math.max(...speedsByRound(results[name], fastestPeer(results))) >= SPEED_TO_REPEAT
}

/** Who runs the whole files: we, the native addon, and any peer that might be the fastest. */
export function qualifies(name: string, sample: Results): boolean {
  if (name === 'xz-streams' || name === 'liblzma') return true
  return isPeer(name) && speedRatio(sample[name], fastestPeer(sample)) >= SPEED_TO_QUALIFY
}

/** In a process of its own. Returns nothing if the library cannot do the job. */
function measureLibrary(node: string, task: object, contender: string): Measurement | undefined {
  const args = [MEASURE, JSON.stringify({ ...task, contender })]
  const { status, stdout, stderr, error } = spawnSync(node, args, { encoding: 'utf8' })
  if (status === 0) return JSON.parse(stdout) ?? undefined
  if (error) throw error
  if (!isPeer(contender)) console.error(stderr)
  throw new Error(/^\w*Error.*$/m.exec(stderr)?.[0] ?? stderr.trim())
}

/** Joins the measurements of one input each. */
const joined = (parts: Measurement[]): Measurement => ({
  ...parts[0],
  seconds: parts.flatMap(({ seconds }) => seconds),
  sizes: parts.flatMap(({ sizes }) => sizes),
  digests: parts.flatMap(({ digests }) => digests),
})

export async function compare(
  job: BenchJob,
  from: Inputs,
  names: string[],
  { node, fetched, full, rounds = job.rounds }: Settings,
): Promise<Outcome> {
  const failures = new Map<string, string>()

  function measure(name: string, inputs: Input[], verifiedDigests: string[] = []): Measurement | undefined {
    if (name in XZ_THREADS) return measureXz(job, inputs, XZ_THREADS[name])
    // A process is fresh only once.
    const batches = job.start === 'fresh' ? inputs.map((input) => [input]) : [inputs]
    const parts = batches.map((batch, first) =>
      measureLibrary(
        node,
        { ...job, inputs: batch, verifiedDigests: verifiedDigests.slice(first), fetched },
        name,
      ),
    )
    return parts.every((part) => part !== undefined) ? joined(parts) : undefined
  }

  async function race(entrants: string[], inputs: Input[]): Promise<Results> {
    const turns = await takeTurns<Measurement>(
      entrants,
      rounds,
      (name, earlier) => measure(name, inputs, earlier[0]?.digests),
      (name, runs) => deservesAnotherRound(name, Object.fromEntries(runs)),
    )
    for (const [name, cause] of turns.failures) failures.set(name, cause)
    return Object.fromEntries(turns.runs)
  }

  const inputs = job.inputs(from)
  const { sampleLength } = job
  if (full || !sampleLength) return { job, inputs, whole: await race(names, inputs), failures }

  const heads = inputs.map(({ plain }) => ({ plain: from.head(plain, sampleLength) }))
  const sample = await race(names, heads)
  const borrowsSizes =
    job.borrowsXzSizes && isDeepStrictEqual(sample.liblzma?.[0].sizes, sample.xz?.[0].sizes)
  const finalists = names.filter((name) => (name === 'xz' ? !borrowsSizes : qualifies(name, sample)))
  const whole = await race(finalists, inputs)
  if (borrowsSizes && whole.liblzma)
    whole.xz = [{ ...whole.liblzma[0], seconds: [NaN], peakBytes: NaN, backend: "the addon's sizes" }]
  return { job, inputs, whole, sample, failures }
}
