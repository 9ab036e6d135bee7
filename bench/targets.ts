// The kinds of target that a job can have.
import { RELEASE } from './contenders.js'
import {
  fastestPeer,
  fileSizeRatios,
  fileSpeedRatios,
  geometricMean,
  type Results,
  sizeRatio,
  speedRatio,
} from './results.js'

export interface Target {
  title: string
  side: 'at least' | 'at most'
  bound: number
  /** Decimal places to show. */
  digits: number
  /** NaN if the results cannot tell. */
  measure(results: Results): number
}

export type Verdict = 'met' | 'MISSED' | 'not measured'

const OURS = 'xz-streams'

function atLeast(bound: number, title: string, measure: Target['measure']): Target {
  return { title, side: 'at least', bound, digits: 3, measure }
}

function atMost(bound: number, title: string, measure: Target['measure'], digits: number = 4): Target {
  return { title, side: 'at most', bound, digits, measure }
}

export function judge({ side, bound }: Pick<Target, 'side' | 'bound'>, value: number): Verdict {
  if (Number.isNaN(value)) return 'not measured'
  return (side === 'at least' ? value >= bound : value <= bound) ? 'met' : 'MISSED'
}

/** Without the native addon, a win over the other peers would prove nothing. */
export const speedAgainstPeers = (bound: number): Target =>
  atLeast(bound, 'speed against the fastest peer', (results) =>
    results.liblzma ? speedRatio(results[OURS], fastestPeer(results)) : NaN,
  )

export const liteSpeedAgainstXzDecompress = (bound: number): Target =>
  atLeast(bound, 'lite: speed against xz-decompress', (results) =>
    speedRatio(results.lite, results['xz-decompress']),
  )

export const speedAgainstRelease = (bound: number): Target =>
  atLeast(bound, `speed against ${RELEASE}`, (results) => speedRatio(results[OURS], results.release))

export const slowestFileAgainstXz = (bound: number): Target =>
  atLeast(bound, 'speed against xz, worst file', (results) =>
    Math.min(...fileSpeedRatios(results[OURS], results.xz)),
  )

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

export const peakAgainstRelease = (bound: number): Target =>
  atMost(
    bound,
    `peak memory against ${RELEASE}`,
    (results) => Number(results[OURS]?.peakBytes) / Number(results.release?.peakBytes),
    3,
  )

export const jsSpeedAgainstRelease = (bound: number): Target =>
  atLeast(bound, `js: speed against ${RELEASE}`, ({ js, release }) =>
    js?.backend === 'js' ? speedRatio(js, release) : NaN,
  )

export const jsPeakAgainstRelease = (bound: number): Target =>
  atMost(
    bound,
    `js: peak memory against ${RELEASE}`,
    ({ js, release }) => (js?.backend === 'js' ? js.peakBytes / Number(release?.peakBytes) : NaN),
    3,
  )

/** It counts only if two different back ends did run. */
export const sameBytesFromBothBackends: Target = atMost(
  0,
  "js: files that differ from WebAssembly's",
  ({ js, [OURS]: wasm }) =>
    js?.backend === 'js' && wasm?.backend === 'wasm'
      ? js.digests.filter((digest, index) => digest !== wasm.digests[index]).length
      : NaN,
  0,
)
