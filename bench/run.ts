// npm run bench -- [--jobs LIST] [--only LIST] [--node PATH] [--chart FILE] [FILE...]
// Runs this package, the xz tool and the npm peers side by side. docs/performance.md has the method.
import { execFileSync } from 'node:child_process'
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { cpus, tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { drawChart } from './chart.js'
import { benchChromium } from './chromium.js'
import { compare, report, type Result } from './compare.js'
import { contenders, isPeer } from './contenders.js'
import { jobs } from './jobs.js'
import { benchStall } from './stall.js'
import { benchThreads } from './threads.js'

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url))
const firstLine = (command: string): string =>
  execFileSync(command, ['--version'], { encoding: 'utf8' }).split('\n')[0]

/** Jobs that have tables of their own. */
const extras: Record<string, (files: string[]) => unknown> = {
  threads: benchThreads,
  stall: benchStall,
  chromium: (files: string[]): unknown => benchChromium(files, values.node),
  cliffs: (): unknown => execFileSync(values.node, [here('cliffs.js')], { stdio: 'inherit' }),
}

function chosen(list: string | undefined, known: string[]): string[] {
  const names = list?.split(',') ?? known
  const unknown = names.find((name: string): boolean => !known.includes(name))
  if (unknown) throw new Error(`"${unknown}" is not one of: ${known.join(', ')}`)
  return names
}

function corpus(): string[] {
  const maker = here('../../shared/make-corpus')
  if (!existsSync(maker)) throw new Error('Name the files to measure on: npm run bench -- FILE...')
  const folder = join(tmpdir(), 'xz-streams-corpus')
  execFileSync(maker, [folder], { stdio: 'inherit' })
  return ['text', 'source', 'xml', 'code', 'numeric'].map((name: string): string => join(folder, name))
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    jobs: { type: 'string' },
    only: { type: 'string' },
    node: { type: 'string', default: process.execPath },
    chart: { type: 'string' },
  },
})
const jobNames = chosen(values.jobs, [...new Set(['decode', ...Object.keys(jobs), ...Object.keys(extras)])])
const names = chosen(values.only, Object.keys(contenders))
// npm runs scripts in the package's folder.
const files =
  positionals.length > 0
    ? positionals.map((file: string): string => resolve(process.env.INIT_CWD ?? '', file))
    : corpus()
if (names.some(isPeer) && !existsSync(here('peers/node_modules'))) {
  execFileSync('npm', ['ci', '--ignore-scripts', '--force'], { cwd: here('peers'), stdio: 'inherit' })
}

console.log(
  `${cpus()[0].model}, ${cpus().length} cores; Node ${firstLine(values.node)}; ${firstLine('xz')}\n`,
)
const folder = mkdtempSync(join(tmpdir(), 'xz-streams-bench-'))
const groups: [string, Result[]][] = []
try {
  for (const name of jobNames) {
    if (name in extras) await extras[name](files)
    else {
      const job = jobs[name]
      // Both kinds of stream share their coder, so the slow jobs are run through one.
      const entrants = names.filter(
        (entrant: string): boolean => entrant !== 'xz-streams/web' || !job.preset || !!job.streamLength,
      )
      const results = compare(job, job.inputs(files, folder), entrants, values.node)
      report(job, results)
      groups.push([job.title, results])
    }
  }
} finally {
  rmSync(folder, { recursive: true })
}
if (values.chart) writeFileSync(values.chart, drawChart(groups))
