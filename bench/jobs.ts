import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { noise } from './noise.js'

export interface Input {
  plain: string
  packed?: string
}

export interface Job {
  title: string
  /** The inputs, given the user's files and a folder to write to. */
  inputs(files: string[], folder: string): Input[]
  /** Absent for decoding. */
  preset?: number
  extreme?: boolean
  /** Each piece of this length is a stream of its own. */
  streamLength?: number
  /** Processes for each contender, and passes over the inputs in each. The best time for each input counts. */
  rounds: number
  passes: number
  countsLoading?: boolean
  /** Our speed against the fastest npm peer, and our size against xz's, in all and on the worst file. */
  target: { speed?: number; size?: number; fileSize?: number }
}

const MIB = 1 << 20
const asTheyAre = (files: string[]): Input[] => files.map((plain: string): Input => ({ plain }))

/** Uses FILE.xz if it is there, and makes one otherwise. */
function withPacked(plain: string, folder: string): Input {
  if (existsSync(`${plain}.xz`)) return { plain, packed: `${plain}.xz` }
  const packed = join(folder, `${basename(plain)}.xz`)
  writeFileSync(packed, execFileSync('xz', ['-6c', '-T1', plain], { maxBuffer: Infinity }))
  return { plain, packed }
}

function written(folder: string, name: string, bytes: Uint8Array): string {
  writeFileSync(join(folder, name), bytes)
  return join(folder, name)
}

/** Equal parts from the middle of each file. */
function excerpts(files: string[], length: number): Buffer {
  const parts = files.map((file: string): Buffer => {
    const bytes = readFileSync(file)
    return bytes.subarray(bytes.length >> 1).subarray(0, length / files.length)
  })
  return Buffer.concat(parts)
}

export const jobs: Record<string, Job> = {
  decode: {
    title: 'decode',
    inputs: (files: string[], folder: string): Input[] =>
      files.map((file: string): Input => withPacked(file, folder)),
    rounds: 5,
    passes: 2,
    target: { speed: 1.1 },
  },
  '1': {
    title: 'compress, preset 1',
    inputs: asTheyAre,
    preset: 1,
    rounds: 3,
    passes: 1,
    target: { speed: 1, size: 1.01 },
  },
  '6': {
    title: 'compress, preset 6',
    inputs: asTheyAre,
    preset: 6,
    rounds: 1,
    passes: 1,
    target: { speed: 1, size: 1.01, fileSize: 1.025 },
  },
  '9e': {
    title: 'compress, preset 9 extreme',
    inputs: asTheyAre,
    preset: 9,
    extreme: true,
    rounds: 1,
    passes: 1,
    target: { speed: 0.7, size: 1.001 },
  },
  random: {
    title: 'compress random bytes',
    inputs: (_: string[], folder: string): Input[] => [{ plain: written(folder, 'random', noise(16 * MIB)) }],
    preset: 6,
    rounds: 1,
    passes: 1,
    target: { speed: 3, size: 1.001 },
  },
  small: {
    title: 'compress 2 KiB streams',
    inputs: (files: string[], folder: string): Input[] => [
      { plain: written(folder, 'small', excerpts(files, 2 * MIB)) },
    ],
    preset: 6,
    streamLength: 2048,
    rounds: 1,
    passes: 2,
    target: { speed: 1.25 },
  },
  cold: {
    title: 'load and decode 1 MiB',
    inputs: (files: string[], folder: string): Input[] => [
      withPacked(written(folder, 'cold', excerpts(files, MIB)), folder),
    ],
    rounds: 5,
    passes: 1,
    countsLoading: true,
    target: {},
  },
}
