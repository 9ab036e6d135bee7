import type { Input, Inputs } from './inputs.js'
import { noise } from './noise.js'
import * as target from './targets.js'

export interface BenchJob {
  title: string
  group: 'main' | 'varied' | 'large' | 'threads' | 'compressible'
  inputs(from: Inputs): Input[]
  /** Absent for decoding. */
  preset?: number
  extreme?: boolean
  /** Each piece of this length is a stream of its own. */
  streamLength?: number
  /** It compresses with `blockSize: Infinity`. */
  isOneBlock?: boolean
  /**
   * What a process has done when the clock starts. If `warm`, it has run the first input once. If `fresh`, nothing,
   * and each input has a process of its own. Otherwise it has loaded the package.
   */
  start?: 'warm' | 'fresh'
  /** The input comes through a file stream, and not from memory. */
  readsFiles?: boolean
  rounds: number
  /** Who takes part unless others are asked for. By default, all that use one thread. */
  contenders?: string[]
  /** For a slow job: all contenders run this much of each file, and only those that matter run the whole. */
  sampleLength?: number
  /** xz runs the sample alone, if the native addon, which is the same code, gives the same sizes there. */
  borrowsXzSizes?: boolean
  targets: target.Target[]
}

export const MIB = 1 << 20

const asTheyAre = (files: string[]): Input[] => files.map((plain) => ({ plain }))
const corpus = (from: Inputs): Input[] => asTheyAre(from.corpus())

const WITH_XZ = ['xz-streams', 'xz']
const WITH_THREADS = ['xz-streams', 'threads']
const ALL_THREADS = [...WITH_THREADS, 'xz', 'xz-threads']

/** Both tarballs, and the length at which workers must begin to pay for their start. */
function inSeveralBlocks(from: Inputs): Input[] {
  const tarballs = from.tarballs()
  const middling = from.head(tarballs[0], 37e6)
  return [
    ...[...new Set([...tarballs, middling])].map((file) => from.withPacked(file, "xz's default blocks")),
    from.withPacked(middling, 'blocks of 8 MiB'),
  ]
}

function compressible(preset: number): BenchJob {
  return {
    title: `very compressible, preset ${preset}`,
    group: 'compressible',
    inputs: (from) => asTheyAre(from.compressible(6 * MIB)),
    preset,
    start: 'warm',
    rounds: 5,
    contenders: WITH_XZ,
    targets: [target.onEachFile(target.speedAgainstXz(1))],
  }
}

/** What the jobs of the group `threads` have in common. */
const onTwoThreads = {
  group: 'threads',
  start: 'warm',
  readsFiles: true,
  rounds: 5,
  contenders: WITH_THREADS,
} as const

function varied(preset: number): BenchJob {
  return {
    title: `varied, preset ${preset}`,
    group: 'varied',
    inputs: (from) => asTheyAre(from.varied()),
    preset,
    rounds: 3,
    contenders: [...WITH_XZ, 'js'],
    sampleLength: MIB / 4,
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
    group: 'main',
    inputs: (from) => from.corpus().map((file) => from.withPacked(file)),
    start: 'warm',
    rounds: 5,
    targets: [
      target.speedAgainstXz(1),
      target.inEveryRound(target.speedAgainstPeers(1.5)),
      target.liteSpeedAgainstXzDecompress(1),
    ],
  })
  .set('1', {
    title: 'preset 1',
    group: 'main',
    inputs: corpus,
    preset: 1,
    rounds: 3,
    sampleLength: 2 * MIB,
    targets: [target.speedAgainstPeers(1.35), target.sizeAgainstXz(1.005)],
  })
  .set('6', {
    title: 'preset 6',
    group: 'main',
    inputs: corpus,
    preset: 6,
    rounds: 3,
    sampleLength: MIB,
    borrowsXzSizes: true,
    targets: [target.speedAgainstPeers(1.9), target.sizeAgainstXz(1.007)],
  })
  .set('9e', {
    title: 'preset 9 extreme',
    group: 'main',
    inputs: corpus,
    preset: 9,
    extreme: true,
    rounds: 3,
    sampleLength: MIB,
    borrowsXzSizes: true,
    targets: [target.speedAgainstPeers(1), target.sizeAgainstXz(1)],
  })
  .set('random', {
    title: 'random bytes',
    group: 'main',
    inputs: (from) => asTheyAre([from.write('random', noise(16 * MIB))]),
    preset: 6,
    rounds: 3,
    contenders: [...WITH_XZ, 'js'],
    targets: [target.speedAgainstXz(1)],
  })
  .set('small', {
    title: '2 KiB streams',
    group: 'main',
    inputs: (from) => asTheyAre([from.write('small', from.excerpts(2 * MIB))]),
    preset: 6,
    streamLength: 2048,
    start: 'warm',
    rounds: 5,
    contenders: [...WITH_XZ, 'web', 'js'],
    targets: [target.speedAgainstXz(1)],
  })
  .set('cold', {
    title: 'load and decode 1 MiB',
    group: 'main',
    inputs: (from) => [from.withPacked(from.write('cold', from.excerpts(MIB)))],
    start: 'fresh',
    rounds: 9,
    targets: [target.inEveryRound(target.speedAgainstPeers(0.9))],
  })
  .set('varied-1', varied(1))
  .set('varied-3', varied(3))
  .set('varied-6', varied(6))
  .set('tarball', {
    title: 'decode a tarball of one block',
    group: 'large',
    inputs: (from) => from.tarballs().map((file) => from.withPacked(file)),
    start: 'fresh',
    readsFiles: true,
    rounds: 5,
    contenders: [...WITH_THREADS, 'xz'],
    targets: [target.speedAgainstXz(0.85), target.gainOfThreads(0.97)].map(target.onEachFile),
  })
  .set('blocks-fresh', {
    ...onTwoThreads,
    title: 'decode a tarball of several blocks',
    group: 'large',
    inputs: inSeveralBlocks,
    start: 'fresh',
    contenders: ALL_THREADS,
    targets: [target.onEachFile(target.gainOfThreads(1.45))],
  })
  .set('blocks', {
    ...onTwoThreads,
    title: 'decode blocks of 8 MiB',
    inputs: (from) => [from.withPacked(from.joined(), 'blocks of 8 MiB')],
    rounds: 7,
    contenders: ALL_THREADS,
    targets: [target.gainOfThreads(1.6), target.peakWithThreads(100)],
  })
  .set('one-block', {
    ...onTwoThreads,
    title: 'decode files of one block',
    inputs: (from) => from.corpus().map((file) => from.withPacked(file)),
    rounds: 9,
    targets: [target.gainOfThreads(0.97)],
  })
  .set('tiny-blocks', {
    ...onTwoThreads,
    title: 'decode blocks of 1 KiB',
    inputs: (from) => [from.withPacked(from.write('excerpts', from.excerpts(8 * MIB)), 'blocks of 1 KiB')],
    rounds: 7,
    targets: [target.gainOfThreads(0.8)],
  })
  .set('threads-1', {
    ...onTwoThreads,
    title: 'preset 1, the corpus as one file',
    inputs: (from) => asTheyAre([from.joined()]),
    preset: 1,
    rounds: 3,
    contenders: ALL_THREADS,
    targets: [target.gainOfThreads(1.75), target.peakWithThreads(100)],
  })
  .set('threads-6', {
    ...onTwoThreads,
    title: 'preset 6, each file',
    inputs: corpus,
    preset: 6,
    targets: [target.gainOfThreads(1.6), target.sizeWithThreads(1.003)].map(target.onEachFile),
  })
  .set('threads-6-short', {
    ...onTwoThreads,
    title: 'preset 6, 4 MiB of each file',
    inputs: (from) => asTheyAre(from.corpus().map((file) => from.head(file, 4 * MIB))),
    preset: 6,
    targets: [target.gainOfThreads(1.4), target.sizeWithThreads(1.005)].map(target.onEachFile),
  })
  .set('threads-6-long', {
    ...onTwoThreads,
    title: 'preset 6, the corpus as one block',
    inputs: (from) => asTheyAre([from.joined()]),
    preset: 6,
    isOneBlock: true,
    rounds: 3,
    targets: [target.gainOfThreads(1.7), target.sizeWithThreads(1.002)],
  })
  .set('compressible-decode', {
    title: 'very compressible, decode',
    group: 'compressible',
    inputs: (from) => from.compressible(16 * MIB).map((file) => from.withPacked(file)),
    start: 'warm',
    rounds: 9,
    contenders: WITH_XZ,
    targets: [target.onEachFile(target.speedAgainstXz(0.7))],
  })
  .set('compressible-1', compressible(1))
  .set('compressible-3', compressible(3))
  .set('compressible-6', compressible(6))
