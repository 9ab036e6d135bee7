// Runs this package, the xz tool and the npm peers side by side. docs/performance.md has the method.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { availableParallelism, cpus, tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { drawChart } from './chart.js'
import { compare, type Outcome, type Settings } from './compare.js'
import { contenders, isPeer } from './contenders.js'
import { Inputs } from './inputs.js'
import { type BenchJob, jobs, MIB } from './jobs.js'
import { fileTable, jobTables, overviewTable, targetTable } from './report.js'
import { findNode, installPeers, useXz58, versionOf } from './set-up.js'
import { benchStall } from './stall.js'
import { Archive, PACKAGES } from './tar/archives.js'
import { type TarJob, tarContenders, tarPeers } from './tar/contenders.js'
import { benchTar } from './tar/jobs.js'

const ENGINE_SAMPLE_LENGTH = 4 * MIB

/** Jobs that have tables of their own, and run only when they are named. */
const extras: Record<string, (from: Inputs) => unknown> = {
  extract: (from) => runTarJob('extract', from),
  create: (from) => runTarJob('create', from),
  engines: runEngines,
  stall: (from) => benchStall(from.corpus()),
  cliffs: () =>
    execFileSync(settings.node, [fileURLToPath(new URL('cliffs.js', import.meta.url))], { stdio: 'inherit' }),
}

const jobGroups: Record<string, string[]> = {}
for (const [name, { group }] of jobs) (jobGroups[group] ??= []).push(name)
const jobNames = [...jobs.keys(), ...Object.keys(extras)]

const USAGE = `npm run bench -- [OPTION...] [FILE...]

Prints Markdown tables. The files take the place of the corpus and the tarballs.

  --jobs LIST    groups or single jobs; main and varied by default
${Object.entries(jobGroups)
  .map(([group, names]) => `                   ${group}: ${names.join(', ')}`)
  .join('\n')}
                   and ${Object.keys(extras).join(', ')}
  --only LIST    peers, or of: ${contenders.join(', ')}
  --full         no samples, and the peers in every main job; --only implies no samples
  --match REGEX  only the files with such names
  --mib N        only the first N MiB of each file
  --rounds N     rounds in which every contender runs once
  --fresh        times every job in a fresh process
  --prepare      only makes the inputs that are kept in TMPDIR between runs
  --seed TEXT    other varied data of the same kinds
  --by-file      our speed and size against xz's on each file, for the main jobs too
  --node NODE    a path, or 22 or 24 for the toolbox's
  --fetched      each process reads a fetch body first
  --chart FILE   draws the main jobs as an SVG

For the jobs extract and create:

  --archives LIST  Debian packages, or folders (with a slash); by default ${PACKAGES.join(',')}
  --only LIST      peers, or of: ${tarContenders.join(', ')}
  --match REGEX    only the cases with such names, as "one block" or "several blocks" when extracting

They write in TMPDIR, and keep the archives there. Some ext4 file systems make files slowly after many were
deleted, as happens when this command ends, so wait a minute before you measure extract again.`

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    jobs: { type: 'string', default: 'main,varied' },
    only: { type: 'string' },
    full: { type: 'boolean', default: false },
    match: { type: 'string', default: '' },
    mib: { type: 'string' },
    rounds: { type: 'string' },
    fresh: { type: 'boolean', default: false },
    prepare: { type: 'boolean', default: false },
    seed: { type: 'string' },
    'by-file': { type: 'boolean', default: false },
    node: { type: 'string', default: process.execPath },
    fetched: { type: 'boolean', default: false },
    chart: { type: 'string' },
    archives: { type: 'string', default: PACKAGES.join(',') },
    help: { type: 'boolean', default: false },
  },
})

function chosen(list: string, known: string[], groups: Record<string, string[]>): string[] {
  const names = list.split(',').flatMap((name) => groups[name] ?? [name])
  const unknown = names.find((name) => !known.includes(name))
  if (unknown !== undefined) throw new Error(`"${unknown}" is not one of: ${known.join(', ')}`)
  return [...new Set(names)]
}

function positive(option: 'mib' | 'rounds'): number | undefined {
  if (values[option] === undefined) return undefined
  if (!(Number(values[option]) > 0)) throw new Error(`--${option} takes a positive number`)
  return Number(values[option])
}

/** npm runs scripts in the package's folder. */
const fromCaller = (path: string): string => resolve(process.env.INIT_CWD ?? '', path)

const settings: Settings = {
  node: findNode(values.node),
  fetched: values.fetched,
  full: values.full || values.only !== undefined,
  rounds: positive('rounds'),
}
const only =
  values.only === undefined
    ? undefined
    : chosen(values.only, [...new Set([...contenders, ...tarContenders])], {
        peers: [...contenders.filter(isPeer), ...tarPeers],
      })

function entrants(job: BenchJob): string[] {
  if (only) return only.filter((name) => contenders.includes(name))
  return contenders.filter((name) => {
    if (job.contenders)
      return job.contenders.includes(name) || (isPeer(name) && settings.full && job.group === 'main')
    // Both kinds of stream share their coder, so the slow jobs are run through one.
    if (name === 'web' || name === 'lite') return job.preset === undefined
    return name !== 'threads' && name !== 'xz-threads'
  })
}

async function runEngines(from: Inputs): Promise<void> {
  // Playwright is slow to load, and a large process is slow to start others.
  const { benchEngines } = await import('./engines.js')
  const length = values.full || values.mib ? Infinity : ENGINE_SAMPLE_LENGTH
  if (length < Infinity) console.log(`On the first ${length / MIB} MiB of each file:\n`)
  const backends = [
    ...(!only || only.includes('xz-streams') ? ['wasm'] : []),
    ...(!only || only.includes('js') ? ['js'] : []),
  ]
  const files = from.corpus().map((file) => from.head(file, length))
  await benchEngines(files, [...new Set([settings.node, findNode('24')])], backends, settings.rounds)
}

async function runTarJob(job: TarJob, { folder }: Inputs): Promise<void> {
  const origins = values.archives.split(',').map((name) => (name.includes('/') ? fromCaller(name) : name))
  await benchTar(job, {
    archives: origins.map((origin) => new Archive(origin, folder)),
    match: new RegExp(values.match),
    contenders: tarContenders.filter((name) => only?.includes(name) ?? true),
    rounds: settings.rounds,
    node: settings.node,
    scratch: folder,
  })
}

async function runJob(job: BenchJob, from: Inputs): Promise<Outcome> {
  const names = entrants(job)
  if (names.length === 0) throw new Error(`--only names no contender of the job ${job.title}`)
  if (names.some(isPeer)) installPeers()
  const outcome = await compare(values.fresh ? { ...job, start: 'fresh' } : job, from, names, settings)
  console.log(jobTables(outcome))
  if (![...outcome.failures.keys()].every(isPeer)) process.exitCode = 1
  if (values['by-file'] && job.group !== 'varied') console.log(fileTable([outcome]))
  return outcome
}

function summarise(outcomes: Outcome[]): void {
  const main = outcomes.filter(({ job }) => job.group === 'main')
  const byFile = outcomes.filter(({ job }) => job.group === 'varied')
  if (main.length > 1) console.log(overviewTable(main))
  if (byFile[0]?.whole['xz-streams'] && byFile[0].whole.xz) console.log(fileTable(byFile))
  if (outcomes.length > 0) console.log(targetTable(outcomes))
  if (values.chart) writeFileSync(fromCaller(values.chart), drawChart(main))
}

function printConditions(): void {
  const conditions = [
    `${cpus()[0].model}, ${availableParallelism()} of ${cpus().length} cores`,
    `Node ${versionOf(settings.node)}${settings.fetched ? ', after a `fetch`' : ''}`,
    versionOf('xz'),
    ...(values.match ? [`only files that match \`${values.match}\``] : []),
    ...(values.mib ? [`only the first ${values.mib} MiB of each file`] : []),
  ]
  console.log(`${conditions.join('; ')}\n`)
  console.log('Figures are medians of the rounds, with the lowest and the highest in brackets.\n')
}

async function main(): Promise<void> {
  const names = chosen(values.jobs, jobNames, jobGroups)
  useXz58()
  printConditions()
  const folder = mkdtempSync(join(tmpdir(), 'xz-streams-bench-'))
  try {
    const from = new Inputs(folder, {
      files: positionals.map(fromCaller),
      match: new RegExp(values.match),
      maxLength: Math.ceil((positive('mib') ?? Infinity) * MIB),
      seed: values.seed,
    })
    const outcomes: Outcome[] = []
    for (const name of names) {
      const start = performance.now()
      if (values.prepare) jobs.get(name)?.inputs(from)
      else if (name in extras) await extras[name](from)
      else outcomes.push(await runJob(jobs.get(name)!, from))
      console.error(`Job ${name} took ${((performance.now() - start) / 1000).toFixed(0)} s\n`)
    }
    summarise(outcomes)
  } finally {
    rmSync(folder, { recursive: true })
  }
}

if (values.help) console.log(USAGE)
else await main()
