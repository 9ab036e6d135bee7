// Extracting and creating .tar.xz files. The contenders take turns, and the result of every run is checked.
import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { MIB } from '../jobs.js'
import { takeTurns } from '../rounds.js'
import { installPeers, versionOf } from '../set-up.js'
import { type Archive, LAYOUTS } from './archives.js'
import { type Contender, contender, type TarJob, tarPeers } from './contenders.js'
import { caseTable, type Entry, type Run, summary, type TarOutcome } from './report.js'
import { assertSameTree, describeTree, emptyFiles, extractWithGnuTar } from './trees.js'

export interface TarSettings {
  archives: Archive[]
  /** Only cases whose titles match. */
  match: RegExp
  contenders: string[]
  rounds?: number
  node: string
  /** Every run leaves its files here, for the caller to delete when nothing more is to be timed. */
  scratch: string
}

interface Case {
  title: string
  archive: Archive
  /** The .tar.xz to extract, or the folder to pack. */
  input(): string
}

const DEFAULT_ROUNDS: Record<TarJob, number> = { extract: 5, create: 3 }

function casesOf(job: TarJob, archive: Archive): Case[] {
  if (job === 'create') return [{ title: archive.name, archive, input: () => archive.unpacked().folder }]
  return LAYOUTS.map((layout) => ({
    title: `${archive.name}, ${layout}`,
    archive,
    input: () => archive.packed(layout),
  }))
}

function checkedRun(job: TarJob, { archive, input }: Case, { run }: Contender, scratch: string): Run {
  const folder = mkdtempSync(join(scratch, 'run-'))
  const [tree, packed] = [join(folder, 'tree'), join(folder, 'new.tar.xz')]
  mkdirSync(tree)
  const from = input()
  // No run should pay for writing out what an earlier one left in memory.
  execFileSync('sync', ['--file-system', folder])
  try {
    const usage = run(job, from, job === 'extract' ? tree : packed)
    if (job === 'create') extractWithGnuTar(packed, tree)
    assertSameTree(describeTree(tree), archive.unpacked().tree)
    return { ...usage, size: job === 'create' ? statSync(packed).size : NaN }
  } finally {
    emptyFiles(folder)
  }
}

async function runCase(job: TarJob, benchCase: Case, settings: TarSettings): Promise<TarOutcome> {
  const { contenders: names, rounds = DEFAULT_ROUNDS[job], node, scratch } = settings
  const { title, archive, input } = benchCase
  // A failure in making these is no contender's.
  const [{ tree }] = [archive.unpacked(), input()]
  const contenders = new Map(names.map((name) => [name, contender(name, node)]))
  const { runs, failures } = await takeTurns<Run>(names, rounds, (name) =>
    checkedRun(job, benchCase, contenders.get(name)!, scratch),
  )
  const entries = [...contenders].map(([name, { title }]): Entry => ({
    name,
    title,
    runs: runs.get(name) ?? [],
    failure: failures.get(name),
  }))
  const size = (statSync(archive.plain()).size / MIB).toFixed(0)
  return { title: `${job} ${title} (${size} MiB, ${tree.size} members)`, entries }
}

export async function benchTar(job: TarJob, settings: TarSettings): Promise<void> {
  const { archives, match, contenders, scratch } = settings
  const cases = archives.flatMap((archive) => casesOf(job, archive)).filter(({ title }) => match.test(title))
  if (cases.length === 0) throw new Error(`No archive's name matches ${match}`)
  if (contenders.length === 0) throw new Error(`--only names no contender of the job ${job}`)
  if (contenders.some((name) => tarPeers.includes(name))) installPeers()
  const fileSystem = execFileSync('df', ['--output=fstype', scratch], { encoding: 'utf8' }).split('\n')[1]
  console.log(`${versionOf('tar')}; files on ${fileSystem.trim()}; the start of each process counts\n`)

  const outcomes: TarOutcome[] = []
  for (const benchCase of cases) {
    const outcome = await runCase(job, benchCase, settings)
    console.log(caseTable(outcome))
    if (outcome.entries.some(({ name, failure }) => failure !== undefined && !tarPeers.includes(name)))
      process.exitCode = 1
    outcomes.push(outcome)
  }
  console.log(summary(job, outcomes))
}
