// One thread against two, beside xz, on the given files joined into one input. Needs a build, xz and GNU time.
//   node --import=tsx bench/threads.ts [--rounds N] [--threads N] [--only compress|decompress] FILE...
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'

type Direction = 'compress' | 'decompress'

interface Sample {
  /** Seconds for the first run in a process, which starts the workers and compiles the code. */
  cold: number
  /** Seconds for a second run in that process. */
  warm: number
  peakBytes: number
}

const MIB = 1 << 20
const RUNNER = fileURLToPath(new URL('threads-run.js', import.meta.url))
const TITLES = { compress: 'compress, preset 1', decompress: 'decompress, 8 MiB blocks' }

function run(command: string, args: string[]): { stdout: Buffer; stderr: string } {
  const { status, stdout, stderr, error } = spawnSync(command, args, { maxBuffer: Infinity })
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${error ?? stderr}`)
  return { stdout, stderr: stderr.toString() }
}

function sha256(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex')
}

/** In a fresh process. With `output`, it writes its result there. */
function runOurs(direction: Direction, threads: number, input: string, output?: string): Sample {
  const args = [RUNNER, direction, String(threads), input, ...(output ? [output] : [])]
  return JSON.parse(run(process.execPath, args).stdout.toString())
}

function runXz(direction: Direction, threads: number, input: string): Sample {
  const job = direction === 'compress' ? '-1' : '-d'
  const start = performance.now()
  const { stderr } = run('sh', ['-c', `exec env time -f %M xz -c ${job} -T${threads} "$0" >/dev/null`, input])
  const seconds = (performance.now() - start) / 1000
  return { cold: seconds, warm: seconds, peakBytes: Number(stderr) * 1024 }
}

function verify(direction: Direction, threads: number, input: string, plain: Buffer): void {
  const output = `${input}.out`
  runOurs(direction, threads, input, output)
  const restored = direction === 'compress' ? run('xz', ['-dc', output]).stdout : readFileSync(output)
  if (sha256(restored) !== sha256(plain))
    throw new Error(`Wrong bytes from ${direction} on ${threads} threads`)
}

/** Prints the best time of each contender over `rounds`, which take turns so that noise hits all alike. */
export function benchThreads(
  files: string[],
  { rounds = 3, threads = 2, directions = ['compress', 'decompress'] as Direction[] } = {},
): void {
  const folder = mkdtempSync(join(tmpdir(), 'xz-streams-bench-'))
  try {
    const plain = Buffer.concat(files.map((file) => readFileSync(file)))
    const inputs = { compress: join(folder, 'plain'), decompress: join(folder, 'blocks.xz') }
    writeFileSync(inputs.compress, plain)
    console.log(
      '| job | coder | threads | cold s | against 1 thread | warm s | against 1 thread | peak MiB |',
    )
    console.log('| --- | --- | --- | --- | --- | --- | --- | --- |')
    for (const direction of directions) {
      const input = inputs[direction]
      // Any thread count above 1 makes xz put sizes in the block headers.
      if (direction === 'decompress') {
        writeFileSync(input, run('xz', ['-6c', '-T2', '--block-size=8MiB', inputs.compress]).stdout)
      }
      verify(direction, threads, input, plain)
      const rows = [['xz-streams', runOurs] as const, ['xz', runXz] as const].flatMap(([name, measure]) =>
        [1, threads].map((count) => ({ name, measure, count, cold: Infinity, warm: Infinity, peakBytes: 0 })),
      )
      for (let round = 0; round < rounds; round++) {
        for (const row of rows) {
          const { cold, warm, peakBytes } = row.measure(direction, row.count, input)
          row.cold = Math.min(row.cold, cold)
          row.warm = Math.min(row.warm, warm)
          row.peakBytes = Math.max(row.peakBytes, peakBytes)
        }
      }
      for (const { name, count, cold, warm, peakBytes } of rows) {
        const single = rows.find((row) => row.name === name)!
        const figures = [cold, single.cold / cold, warm, single.warm / warm].map((figure) =>
          figure.toFixed(2),
        )
        console.log(
          `| ${[TITLES[direction], name, count, ...figures, Math.round(peakBytes / MIB)].join(' | ')} |`,
        )
      }
    }
    console.log(
      "\nPeak memory is the whole process's for xz, and what is above Node's baseline for xz-streams.",
    )
  } finally {
    rmSync(folder, { recursive: true })
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { rounds: { type: 'string' }, threads: { type: 'string' }, only: { type: 'string' } },
  })
  if (positionals.length === 0) throw new Error('Name the files to measure on')
  benchThreads(positionals, {
    rounds: Number(values.rounds ?? 3),
    threads: Number(values.threads ?? 2),
    directions: values.only ? [values.only as Direction] : undefined,
  })
}
