import type { Input, Inputs } from './inputs.js'
import { noise } from './noise.js'
import * as target from './targets.js'

export interface BenchJob {
  title: string
  inputs(from: Inputs): Input[]
  /** Absent for decoding. */
  preset?: number
  extreme?: boolean
  /** Each piece of this length is a stream of its own. */
  streamLength?: number
  countsLoading?: boolean
  /** Processes for each contender, and passes over the inputs in each. The best time for each input counts. */
  rounds: number
  passes?: number
  /** No target depends on the peers or on xz, and they are slow. So they run once, and the peers only if asked. */
  rivalsRunOnce?: boolean
  /** For a slow job: all contenders run this much of each file, and only those that matter run the whole. */
  sampleLength?: number
  /** xz runs the sample alone, if the native addon, which is the same code, gives the same sizes there. */
  borrowsXzSizes?: boolean
  /** Its subject is the single files against xz, so the peers stay out unless --only names them. */
  isByFile?: boolean
  targets: target.Target[]
}

export const MIB = 1 << 20

const asTheyAre = (files: string[]): Input[] => files.map((plain) => ({ plain }))
const corpus = (from: Inputs): Input[] => asTheyAre(from.corpus())

function varied(preset: number, rounds: number): BenchJob {
  return {
    title: `varied, preset ${preset}`,
    inputs: (from) => asTheyAre(from.varied()),
    preset,
    rounds,
    sampleLength: MIB / 4,
    isByFile: true,
    targets: [
      target.slowestFileAgainstXz(0.7),
      target.meanSizeAgainstXz(1),
      target.largestFileAgainstXz(1.25),
    ],
  }
}

/** A map, as an object would put the names that are numbers first. */
export const jobs = new Map<string, BenchJob>()
  .set('decode', {
    title: 'decode',
    inputs: (from) => from.corpus().map((file) => from.withPacked(file)),
    rounds: 2,
    passes: 2,
    targets: [target.speedAgainstPeers(1.15), target.liteSpeedAgainstXzDecompress(1)],
  })
  .set('1', {
    title: 'preset 1',
    inputs: corpus,
    preset: 1,
    rounds: 2,
    sampleLength: 2 * MIB,
    targets: [target.speedAgainstPeers(1.35), target.sizeAgainstXz(1.005)],
  })
  .set('6', {
    title: 'preset 6',
    inputs: corpus,
    preset: 6,
    rounds: 1,
    sampleLength: MIB,
    borrowsXzSizes: true,
    targets: [target.speedAgainstPeers(1.9), target.sizeAgainstXz(1.007)],
  })
  .set('9e', {
    title: 'preset 9 extreme',
    inputs: corpus,
    preset: 9,
    extreme: true,
    rounds: 1,
    sampleLength: MIB,
    borrowsXzSizes: true,
    targets: [target.speedAgainstPeers(1), target.sizeAgainstXz(1)],
  })
  .set('random', {
    title: 'random bytes',
    inputs: (from) => asTheyAre([from.write('random', noise(16 * MIB))]),
    preset: 6,
    rounds: 3,
    rivalsRunOnce: true,
    targets: [target.speedAgainstRelease(1)],
  })
  .set('small', {
    title: '2 KiB streams',
    inputs: (from) => asTheyAre([from.write('small', from.excerpts(2 * MIB))]),
    preset: 6,
    streamLength: 2048,
    rounds: 3,
    passes: 2,
    rivalsRunOnce: true,
    targets: [target.speedAgainstRelease(1)],
  })
  .set('cold', {
    title: 'load and decode 1 MiB',
    inputs: (from) => [from.withPacked(from.write('cold', from.excerpts(MIB)))],
    countsLoading: true,
    rounds: 9,
    targets: [target.speedAgainstPeers(0.9)],
  })
  .set('varied-1', varied(1, 2))
  .set('varied-3', varied(3, 1))
  .set('varied-6', varied(6, 1))

/** What every job asks of the default back end, beside its own targets. */
export const memoryTarget: target.Target = target.peakAgainstRelease(1.1)

/** What every job asks of `backend: 'js'`. Decoded bytes need no target, as wrong ones end the run. */
export function jsTargets({ preset }: BenchJob): target.Target[] {
  const targets = [target.jsSpeedAgainstRelease(0.95), target.jsPeakAgainstRelease(1.1)]
  return preset === undefined ? targets : [...targets, target.sameBytesFromBothBackends]
}
