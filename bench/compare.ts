// Runs the contenders at one job, and decides who is worth more time.
import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { isDeepStrictEqual } from 'node:util'
import { isPeer } from './contenders.js'
import type { Input, Inputs } from './inputs.js'
import type { BenchJob } from './jobs.js'
import { bestOfRounds, fastestPeer, type Measurement, type Results, speedRatio } from './results.js'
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
/** A peer below this share of the fastest peer's speed gets no further round. Noise is about a tenth. */
const SPEED_TO_REPEAT = 0.7
/** A peer below this share on the sample does not run the whole files. */
const SPEED_TO_QUALIFY = 0.85
/** A target for speed rests on these runs, and they are short. */
const JS_SAMPLE_ROUNDS = 5

const speedAmongPeers = (name: string, results: Results): number =>
  speedRatio(results[name], fastestPeer(results))

const runsOnce = (name: string, job: BenchJob): boolean =>
  !!job.rivalsRunOnce && (isPeer(name) || name === 'xz')
const passesOf = (name: string, job: BenchJob): number => (runsOnce(name, job) ? 1 : (job.passes ?? 1))

export function deservesAnotherRound(name: string, results: Results, job: BenchJob): boolean {
  if (!results[name] || runsOnce(name, job)) return false
  // A first start may find the package's files uncached.
  return !isPeer(name) || !!job.countsLoading || speedAmongPeers(name, results) >= SPEED_TO_REPEAT
}

/** Who runs the whole files: we, the native addon, and any peer that might be the fastest. */
export function qualifies(name: string, sample: Results): boolean {
  if (name === 'xz-streams' || name === 'liblzma') return true
  return isPeer(name) && speedAmongPeers(name, sample) >= SPEED_TO_QUALIFY
}

export function compare(job: BenchJob, from: Inputs, names: string[], settings: Settings): Outcome {
  const rounds = settings.rounds ?? job.rounds
  const failures = new Map<string, string>()

  function measure(contender: string, inputs: Input[], verifiedDigests?: string[]): Measurement | null {
    const passes = passesOf(contender, job)
    if (contender === 'xz') return measureXz({ ...job, passes }, inputs)
    const { fetched } = settings
    const task = JSON.stringify({ ...job, passes, contender, inputs, verifiedDigests, fetched })
    const { status, stdout, stderr, error } = spawnSync(settings.node, [MEASURE, task], { encoding: 'utf8' })
    if (status === 0) return JSON.parse(stdout)
    if (error) throw error
    if (!isPeer(contender)) console.error(stderr)
    failures.set(contender, /^\w*Error.*$/m.exec(stderr)?.[0] ?? stderr.trim())
    return null
  }

  /** Contenders take turns, so that noise hits all alike. */
  function race(entrants: string[], inputs: Input[], roundsOf = (_: string): number => rounds): Results {
    const measurements = new Map<string, Measurement[]>()
    const results: Results = {}
    for (let round = 0; round < Math.max(...entrants.map(roundsOf)); round++) {
      for (const name of entrants) {
        if (round >= roundsOf(name)) continue
        if (round > 0 && !deservesAnotherRound(name, results, job)) continue
        const measurement = measure(name, inputs, results[name]?.digests)
        if (!measurement) {
          delete results[name]
          continue
        }
        measurements.set(name, [...(measurements.get(name) ?? []), measurement])
        results[name] = bestOfRounds(measurements.get(name)!, passesOf(name, job))
      }
    }
    return results
  }

  const inputs = job.inputs(from)
  const { sampleLength } = job
  if (settings.full || !sampleLength) return { job, inputs, whole: race(names, inputs), failures }

  const heads = inputs.map(({ plain }) => ({ plain: from.head(plain, sampleLength) }))
  const sample = race(names, heads, (name) =>
    name === 'js' || name === 'release' ? (settings.rounds ?? Math.max(rounds, JS_SAMPLE_ROUNDS)) : rounds,
  )
  const borrowsSizes = job.borrowsXzSizes && isDeepStrictEqual(sample.liblzma?.sizes, sample.xz?.sizes)
  const finalists = names.filter((name) => (name === 'xz' ? !borrowsSizes : qualifies(name, sample)))
  const whole = race(finalists, inputs)
  if (borrowsSizes && whole.liblzma)
    whole.xz = { ...whole.liblzma, seconds: [NaN], peakBytes: NaN, backend: "the addon's sizes" }
  if (names.includes('release')) {
    // Memory follows the data, so a sample cannot show the peak. The first file does.
    const { release } = race(['release'], inputs.slice(0, 1))
    if (release) whole.release = { ...release, seconds: [NaN], sizes: [NaN] }
  }
  return { job, inputs, whole, sample, failures }
}
