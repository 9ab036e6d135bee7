// The longest stall of the event loop while one huge chunk is coded on the calling thread. Needs a build.
//   node --import=tsx bench/stall.ts FILE...
import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

/** The longest wait between two turns of the event loop, in milliseconds. */
export interface Stalls {
  compress: number
  decompress: number
  /** The larger of the two. The target is 50. */
  longest: number
}

const RUNNER = fileURLToPath(new URL('stall-run.js', import.meta.url))

/**
 * Joins `files` into one chunk, and writes that to a Node stream at preset 6. Each direction has a fresh process,
 * so the time in which the code is still being compiled counts.
 */
export function measureStall(files: string[]): Stalls {
  const compression = run(['compress', ...files])
  const decompression = run(['decompress', ...files], compression.output)
  const [compress, decompress] = [compression.stall, decompression.stall]
  return { compress, decompress, longest: Math.max(compress, decompress) }
}

function run(args: string[], input?: Buffer): { output: Buffer; stall: number } {
  const { status, stdout, stderr } = spawnSync(process.execPath, [RUNNER, ...args], {
    input,
    maxBuffer: Infinity,
  })
  if (status !== 0) throw new Error(`Measuring the stall failed: ${stderr}`)
  return { output: stdout, stall: Number(stderr) }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  if (process.argv.length < 3) throw new Error('Name the files to measure on')
  const { compress, decompress } = measureStall(process.argv.slice(2))
  console.log(
    `Longest stall: ${compress.toFixed(1)} ms compressing, ${decompress.toFixed(1)} ms decompressing`,
  )
}
