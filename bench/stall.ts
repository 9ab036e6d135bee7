// The longest stall of the event loop while one huge chunk is coded on the calling thread.
import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

const TARGET_MS = 50
const RUNNER = fileURLToPath(new URL('stall-run.js', import.meta.url))

/**
 * Joins `files` into one chunk, and writes that to a Node stream at preset 6. Each direction has a fresh process,
 * so the time in which the code is still being compiled counts.
 */
export function benchStall(files: string[]): void {
  const compression = run(['compress', ...files])
  const decompression = run(['decompress', ...files], compression.output)
  const [compress, decompress] = [compression.stall, decompression.stall]
  console.log(
    `Longest stall: ${compress.toFixed(1)} ms compressing, ${decompress.toFixed(1)} ms decompressing\n`,
  )
  console.log(`Target, ${TARGET_MS} ms: ${Math.max(compress, decompress) <= TARGET_MS ? 'met' : 'MISSED'}\n`)
}

function run(args: string[], input?: Buffer): { output: Buffer; stall: number } {
  const { status, stdout, stderr } = spawnSync(process.execPath, [RUNNER, ...args], {
    input,
    maxBuffer: Infinity,
  })
  if (status !== 0) throw new Error(`Measuring the stall failed: ${stderr}`)
  return { output: stdout, stall: Number(stderr) }
}
