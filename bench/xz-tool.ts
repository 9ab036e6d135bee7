// The xz tool at a job. It reads files itself, as pipes through Node would slow it down.
import { spawnSync } from 'node:child_process'
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { devNull, tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Input } from './inputs.js'
import type { BenchJob } from './jobs.js'
import type { Measurement } from './results.js'
import { median } from './rounds.js'

interface Usage {
  seconds: number
  peakBytes: number
}

/** Under GNU time, which sees the memory of another process. */
function runXz(args: string[], outputPath: string): Usage {
  const output = openSync(outputPath, 'w')
  const start = performance.now()
  const { status, stderr, error } = spawnSync('time', ['-f%M', 'xz', ...args], {
    stdio: ['ignore', output, 'pipe'],
  })
  const seconds = (performance.now() - start) / 1000
  closeSync(output)
  if (status !== 0) throw new Error(`xz failed: ${error ?? stderr}`)
  return { seconds, peakBytes: Number(String(stderr)) * 1024 }
}

/** One process makes a stream of each file that it is given. */
function split(path: string, length: number, folder: string): string[] {
  const bytes = readFileSync(path)
  return Array.from({ length: Math.ceil(bytes.length / length) }, (_, index) => {
    const piece = join(folder, String(index))
    writeFileSync(piece, bytes.subarray(index * length, (index + 1) * length))
    return piece
  })
}

export function measureXz(
  { preset, extreme, streamLength }: BenchJob,
  inputs: Input[],
  threads: number,
): Measurement {
  const folder = mkdtempSync(join(tmpdir(), 'xz-streams-bench-'))
  try {
    // The libraries' times leave out the start of their process too.
    const startSeconds = median(Array.from({ length: 5 }, () => runXz(['--version'], devNull).seconds))
    const measurement: Measurement = {
      seconds: [],
      sizes: [],
      digests: [],
      peakBytes: 0,
      startSeconds,
      backend: '',
    }
    const output = preset === undefined ? devNull : join(folder, 'output')
    const mode = preset === undefined ? '-t' : `-c${preset}${extreme ? 'e' : ''}`
    for (const { plain, packed } of inputs) {
      const files = streamLength ? split(plain, streamLength, folder) : [packed ?? plain]
      const { seconds, peakBytes } = runXz([`-T${threads}`, mode, ...files], output)
      measurement.seconds.push(Math.max(seconds - startSeconds, 0))
      measurement.sizes.push(statSync(packed ? plain : output).size)
      measurement.peakBytes ||= peakBytes
    }
    return measurement
  } finally {
    rmSync(folder, { recursive: true })
  }
}
