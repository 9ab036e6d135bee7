// What a job yields, and the ratios between contenders. A ratio is NaN if one side did not take part.
import { isPeer } from './contenders.js'

/** From one process. The arrays go by input. */
export interface Measurement {
  seconds: number[]
  sizes: number[]
  /** Of the compressed bytes. */
  digests: string[]
  /** For the first input. */
  peakBytes: number
  /** What the contender says did the work, if it says. */
  backend: string
}

/** A contender's best time for each input, and its median peak, over `runs` runs. */
export interface Result extends Measurement {
  runs: number
}

/** By contender. */
export type Results = Record<string, Result | undefined>

export const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0)
export const geometricMean = (numbers: number[]): number =>
  Math.exp(sum(numbers.map(Math.log)) / numbers.length)

export const totalSeconds = (result?: Result): number => sum(result?.seconds ?? [NaN])
const totalSize = (result?: Result): number => sum(result?.sizes ?? [NaN])

export const speedRatio = (result?: Result, rival?: Result): number =>
  totalSeconds(rival) / totalSeconds(result)
export const sizeRatio = (result?: Result, rival?: Result): number => totalSize(result) / totalSize(rival)

function byFile(dividends: number[] = [NaN], divisors: number[] = []): number[] {
  return dividends.map((dividend, index) => dividend / divisors[index])
}

export const fileSpeedRatios = (result?: Result, rival?: Result): number[] =>
  byFile(rival?.seconds, result?.seconds)
export const fileSizeRatios = (result?: Result, rival?: Result): number[] =>
  byFile(result?.sizes, rival?.sizes)

export function fastestPeer(results: Results): Result | undefined {
  return Object.keys(results)
    .filter(isPeer)
    .map((name) => results[name])
    .sort((a?: Result, b?: Result) => totalSeconds(a) - totalSeconds(b))[0]
}

export function bestOfRounds(rounds: Measurement[], passes: number): Result {
  const peaks = rounds.map(({ peakBytes }) => peakBytes)
  return {
    ...rounds[0],
    seconds: rounds[0].seconds.map((_, index) => Math.min(...rounds.map(({ seconds }) => seconds[index]))),
    peakBytes: peaks.sort((a, b) => a - b)[peaks.length >> 1],
    runs: rounds.length * passes,
  }
}
