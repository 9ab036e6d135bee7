// The kinds of target that a job can have.
import {
  fastestPeer,
  fileSizeRatios,
  fileSpeedRatios,
  geometricMean,
  medianPeak,
  type Results,
  sizeRatio,
  speedsByRound,
} from './results.js'
import { median, withSpread } from './rounds.js'

export interface Bound {
  title: string
  side: 'at least' | 'at most'
  bound: number
  /** Decimal places to show. */
  digits: number
  /** The worst round counts, and not the median. */
  isForEveryRound?: boolean
  /** No true value can be higher. */
  noiseAbove?: number
}

export interface Target<Subject = Results> extends Bound {
  isForEachFile?: boolean
  /** A value for each round, or a single one for all. None, or NaN, if the results cannot tell. */
  measure(results: Subject): number[]
}

export type Verdict = 'met' | 'MISSED' | 'NOISE' | 'not measured'

const OURS = 'xz-streams'
/** Two threads cannot do more than twice the work of one. */
export const HIGHEST_GAIN = 2

/** Rounds that can only be noise are left out. If they are half of all, the others prove nothing either. */
export function judge(target: Bound, values: number[]): Verdict {
  const { side, bound, isForEveryRound, noiseAbove = Infinity } = target
  if (values.length === 0 || values.some(Number.isNaN)) return 'not measured'
  const credible = values.filter((value) => value <= noiseAbove)
  if (2 * credible.length <= values.length) return 'NOISE'
  const deciding = isForEveryRound ? credible : [median(credible)]
  return deciding.every((value) => (side === 'at least' ? value >= bound : value <= bound)) ? 'met' : 'MISSED'
}

/** The median and spread of the rounds that `judge` goes by, and a count of the others. */
export function describe(values: number[], digits: number, noiseAbove: number = Infinity): string {
  const credible = values.filter((value) => value <= noiseAbove)
  const noisy = values.filter((value) => value > noiseAbove).length
  const note = noisy > 0 ? `noise above ${noiseAbove} in ${noisy} of ${values.length} rounds` : ''
  return [withSpread(credible, digits), note].filter(Boolean).join('; ')
}

function atLeast(bound: number, title: string, measure: Target['measure']): Target {
  return { title, side: 'at least', bound, digits: 3, measure }
}

function atMost(bound: number, title: string, measure: (results: Results) => number, digits = 4): Target {
  return { title, side: 'at most', bound, digits, measure: (results) => [measure(results)] }
}

export const inEveryRound = (target: Target): Target => ({ ...target, isForEveryRound: true })
export const onEachFile = (target: Target): Target => ({ ...target, isForEachFile: true })

/** Without the native addon, a win over the other peers would prove nothing. */
export const speedAgainstPeers = (bound: number): Target =>
  atLeast(bound, 'speed against the fastest peer', (results) =>
    results.liblzma ? speedsByRound(results[OURS], fastestPeer(results)) : [],
  )

export const speedAgainstXz = (bound: number): Target =>
  atLeast(bound, 'speed against xz', (results) => speedsByRound(results[OURS], results.xz))

export const liteSpeedAgainstXzDecompress = (bound: number): Target =>
  atLeast(bound, 'lite: speed against xz-decompress', (results) =>
    speedsByRound(results.lite, results['xz-decompress']),
  )

export const slowestFileAgainstXz = (bound: number): Target =>
  atLeast(bound, 'speed against xz, worst file', (results) => [
    Math.min(...fileSpeedRatios(results[OURS], results.xz)),
  ])

export const gainOfThreads = (bound: number): Target => ({
  ...atLeast(bound, 'two threads against one', (results) => speedsByRound(results.threads, results[OURS])),
  noiseAbove: HIGHEST_GAIN,
})

export const sizeWithThreads = (bound: number): Target =>
  atMost(bound, 'size on two threads against one', (results) => sizeRatio(results.threads, results[OURS]))

export const peakWithThreads = (mib: number): Target =>
  atMost(mib, 'peak MiB on two threads', ({ threads }) => medianPeak(threads) / 2 ** 20, 0)

export const sizeAgainstXz = (bound: number): Target =>
  atMost(bound, 'size against xz', (results) => sizeRatio(results[OURS], results.xz))

export const meanSizeAgainstXz = (bound: number): Target =>
  atMost(bound, 'size against xz, geometric mean', (results) =>
    geometricMean(fileSizeRatios(results[OURS], results.xz)),
  )

export const largestFileAgainstXz = (bound: number): Target =>
  atMost(bound, 'size against xz, worst file', (results) =>
    Math.max(...fileSizeRatios(results[OURS], results.xz)),
  )

/** It counts only if two different back ends did run. */
export const sameBytesFromBothBackends: Target = atMost(
  0,
  "js: files that differ from WebAssembly's",
  (results) => {
    const [js, wasm] = [results.js?.[0], results[OURS]?.[0]]
    if (js?.backend !== 'js' || wasm?.backend !== 'wasm') return NaN
    return js.digests.filter((digest, index) => digest !== wasm.digests[index]).length
  },
  0,
)
