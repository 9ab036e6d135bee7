// What a job yields, and the ratios between contenders. If one side did not take part, a ratio is NaN, and a list
// of ratios by round is empty.
import { isPeer } from './contenders.js'
import { median, ratiosByRound } from './rounds.js'

/** One contender in one round. The arrays go by input. */
export interface Measurement {
  seconds: number[]
  sizes: number[]
  /** Of the compressed bytes. */
  digests: string[]
  /** For the first input. */
  peakBytes: number
  /** The start of the process, which `seconds` leaves out. */
  startSeconds: number
  /** What the contender says did the work, if it says. */
  backend: string
}

/** One contender's measurements, by round. */
export type Result = Measurement[]

/** By contender. */
export type Results = Record<string, Result | undefined>

export const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0)
export const geometricMean = (numbers: number[]): number =>
  Math.exp(sum(numbers.map(Math.log)) / numbers.length)

export const secondsByRound = (result: Result = []): number[] => result.map(({ seconds }) => sum(seconds))
export const medianPeak = (result: Result = []): number => median(result.map(({ peakBytes }) => peakBytes))
const totalSize = (result?: Result): number => sum(result?.[0].sizes ?? [NaN])

export const speedsByRound = (result?: Result, rival?: Result): number[] =>
  ratiosByRound(secondsByRound(rival), secondsByRound(result))
export const speedRatio = (result?: Result, rival?: Result): number => median(speedsByRound(result, rival))
export const sizeRatio = (result?: Result, rival?: Result): number => totalSize(result) / totalSize(rival)

/** As if the job had had only this input. */
export const onFile = (index: number, result?: Result): Result | undefined =>
  result?.map((round) => ({
    ...round,
    seconds: [round.seconds[index]],
    sizes: [round.sizes[index]],
    peakBytes: index === 0 ? round.peakBytes : NaN,
  }))

function byFile(ratio: typeof speedRatio, result?: Result, rival?: Result): number[] {
  return result?.[0].sizes.map((_, index) => ratio(onFile(index, result), onFile(index, rival))) ?? [NaN]
}

export const fileSpeedRatios = (result?: Result, rival?: Result): number[] =>
  byFile(speedRatio, result, rival)
export const fileSizeRatios = (result?: Result, rival?: Result): number[] => byFile(sizeRatio, result, rival)

/** By its median. A peer that was cut short was far behind while it ran. */
export function fastestPeer(results: Results): Result | undefined {
  return Object.keys(results)
    .filter(isPeer)
    .map((name) => results[name]!)
    .sort((a, b) => b.length - a.length || median(secondsByRound(a)) - median(secondsByRound(b)))[0]
}
