// One thread against two, beside xz. Needs a build, xz and GNU time.
//   node --import=tsx bench/threads.ts [--rounds N] [--threads N] [--only REGEX] [--skip-xz] FILE...
import { spawnSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'

interface ThreadJob {
  title: string
  plain: Buffer
  /** Absent for decompressing. */
  preset?: number
  /** With two threads, `blockSize: Infinity`. xz has no such thing, and cuts its usual blocks. */
  isOneBlock?: boolean
  /** The least gains, the most size against one thread, and the most memory. */
  target: { cold?: number; warm: number; size?: number; peakMib?: number }
}

interface Sample {
  /** Seconds for the first run in a process, which starts the workers and compiles the code. */
  cold: number
  /** Seconds for a second run in that process. */
  warm: number
  peakBytes: number
  size: number
}

type Measure = (job: ThreadJob, threads: number, input: string) => Sample

const MIB = 1 << 20
const RUNNER = fileURLToPath(new URL('threads-run.js', import.meta.url))

function threadJobs(files: string[]): ThreadJob[] {
  const plains = files.map((file) => readFileSync(file))
  const plain = Buffer.concat(plains)
  const each = (what: string, length: number, target: ThreadJob['target']): ThreadJob[] =>
    files.map((file, index) => ({
      title: `preset 6, ${what}${basename(file)}`,
      plain: plains[index].subarray(0, length),
      preset: 6,
      target,
    }))
  return [
    ...each('', Infinity, { warm: 1.6, size: 1.003 }),
    ...each('4 MiB of ', 4 * MIB, { warm: 1.4, size: 1.005 }),
    {
      title: 'preset 6, all in one block',
      plain,
      preset: 6,
      isOneBlock: true,
      target: { warm: 1.7, size: 1.002 },
    },
    { title: 'preset 1, all', plain, preset: 1, target: { warm: 1.75, peakMib: 100 } },
    { title: 'decompress, all in 8 MiB blocks', plain, target: { cold: 1.45, warm: 1.65, peakMib: 100 } },
  ]
}

function run(command: string, args: string[], input?: Buffer): { stdout: Buffer; stderr: string } {
  const { status, stdout, stderr, error } = spawnSync(command, args, { input, maxBuffer: Infinity })
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${error ?? stderr}`)
  return { stdout, stderr: stderr.toString() }
}

/** In a fresh process. */
const runOurs: Measure = ({ title, plain, preset, isOneBlock }, threads, input) => {
  const output = `${input}.out`
  const task = {
    preset,
    threads,
    isOneBlock: isOneBlock && threads > 1,
    input,
    output,
    plainLength: plain.length,
  }
  const sample = JSON.parse(run(process.execPath, [RUNNER, JSON.stringify(task)]).stdout.toString())
  const restored = preset === undefined ? readFileSync(output) : run('xz', ['-dc', output]).stdout
  if (!restored.equals(plain)) throw new Error(`Wrong bytes from "${title}" on ${threads} threads`)
  return sample
}

const runXz: Measure = ({ preset }, threads, input) => {
  const output = preset === undefined ? '/dev/null' : `${input}.out`
  const start = performance.now()
  const line = `exec env time -f %M xz -c -${preset ?? 'd'} -T${threads} "$0" >"$1"`
  const { stderr } = run('sh', ['-c', line, input, output])
  const seconds = (performance.now() - start) / 1000
  return { cold: seconds, warm: seconds, peakBytes: Number(stderr) * 1024, size: readFileSync(output).length }
}

/** The best times on one thread and on `threads`. They take turns, so that noise hits both alike. */
function bestOf(rounds: number, threads: number, measure: (threads: number) => Sample): Sample[] {
  const turns = Array.from({ length: rounds }, () => [measure(1), measure(threads)])
  return [0, 1].map((side) => {
    const all = (figure: keyof Sample): number[] => turns.map((samples) => samples[side][figure])
    const [cold, warm, size] = [all('cold'), all('warm'), all('size')].map((figures) => Math.min(...figures))
    return { cold, warm, size, peakBytes: Math.max(...all('peakBytes')) }
  })
}

function row({ title, preset, target }: ThreadJob, [one, many]: Sample[], xz: Sample[] | undefined): string {
  const [cold, warm, size] = [one.cold / many.cold, one.warm / many.warm, many.size / one.size]
  const peakMib = Math.round(many.peakBytes / MIB)
  const isMet =
    cold >= (target.cold ?? 0) &&
    warm >= target.warm &&
    size <= (target.size ?? Infinity) &&
    peakMib <= (target.peakMib ?? Infinity)
  const ours = [many.warm, cold, warm].map((figure) => figure.toFixed(2))
  const theirs = xz
    ? [xz[1].warm.toFixed(2), (xz[0].warm / xz[1].warm).toFixed(2), Math.round(xz[1].peakBytes / MIB)]
    : ['', '', '']
  const cells = [
    title,
    ...ours,
    preset === undefined ? '' : size.toFixed(4),
    peakMib,
    ...theirs,
    isMet ? 'met' : 'MISSED',
  ]
  return `| ${cells.join(' | ')} |`
}

export function benchThreads(
  files: string[],
  { rounds = 3, threads = 2, only = '', skipsXz = false } = {},
): void {
  const folder = mkdtempSync(join(tmpdir(), 'xz-streams-bench-'))
  const input = join(folder, 'input')
  const columns = ['Seconds', 'Gain, cold', 'Gain, warm', 'Size against one thread', 'Peak MiB']
  const head = [`${threads} threads`, ...columns, 'xz: seconds', 'xz: gain', 'xz: peak MiB', 'Target']
  console.log(`| ${head.join(' | ')} |\n|${' --- |'.repeat(head.length)}`)
  try {
    for (const job of threadJobs(files).filter(({ title }) => new RegExp(only).test(title))) {
      // Any thread count above 1 makes xz put sizes in the block headers.
      const inBlocks = (): Buffer => run('xz', ['-6c', '-T2', '--block-size=8MiB'], job.plain).stdout
      writeFileSync(input, job.preset === undefined ? inBlocks() : job.plain)
      const ours = bestOf(rounds, threads, (count) => runOurs(job, count, input))
      // At preset 6 it runs long enough to even out the noise.
      const xzRounds = job.preset === 6 ? 1 : rounds
      console.log(
        row(job, ours, skipsXz ? undefined : bestOf(xzRounds, threads, (count) => runXz(job, count, input))),
      )
    }
    console.log(
      "\nPeak memory is the whole process's for xz, and what is above Node's baseline for xz-streams.",
    )
  } finally {
    rmSync(folder, { recursive: true })
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const text = { type: 'string' } as const
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { rounds: text, threads: text, only: text, 'skip-xz': { type: 'boolean' } },
  })
  if (positionals.length === 0) throw new Error('Name the files to measure on')
  benchThreads(positionals, {
    rounds: Number(values.rounds ?? 3),
    threads: Number(values.threads ?? 2),
    only: values.only,
    skipsXz: values['skip-xz'],
  })
}
