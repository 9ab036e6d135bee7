// Outcomes as Markdown.
import { basename } from 'node:path'
import type { Outcome } from './compare.js'
import { contenders, RELEASE, titleOf } from './contenders.js'
import { type BenchJob, jsTargets, memoryTarget, MIB } from './jobs.js'
import {
  fastestPeer,
  fileSizeRatios,
  fileSpeedRatios,
  geometricMean,
  type Result,
  type Results,
  sizeRatio,
  speedRatio,
  totalSeconds,
} from './results.js'
import { judge, type Target, type Verdict } from './targets.js'

export const figure = (value: number, digits: number): string =>
  Number.isFinite(value) ? value.toFixed(digits) : ''
const seconds = (value: number): string => figure(value, value < 0.1 ? 4 : value < 10 ? 2 : 1)
const sampleTitle = (job: BenchJob): string =>
  `${job.title}, first ${job.sampleLength! / MIB} MiB of each file`

/** Leaves out the columns that have no figure. */
export function table(head: string[], rows: string[][]): string {
  const isFilled = (_: string, column: number): boolean => rows.some((row) => !!row[column])
  const lines = [head, head.map(() => '---'), ...rows]
  return lines.map((cells) => `| ${cells.filter(isFilled).join(' | ')} |\n`).join('')
}

function resultsTable(title: string, job: BenchJob, results: Results): string {
  const xzForSize = job.preset === undefined ? undefined : results.xz
  const row = (name: string, result: Result): string[] => [
    titleOf(name),
    result.backend,
    String(result.runs),
    seconds(totalSeconds(result)),
    figure(speedRatio(result, fastestPeer(results)), 2),
    figure(speedRatio(result, results.xz), 2),
    figure(speedRatio(result, results.release), 2),
    figure(sizeRatio(result, xzForSize), 4),
    figure(Math.max(...fileSizeRatios(result, xzForSize)), 4),
    figure(result.peakBytes / MIB, 1),
  ]
  const speeds = ['Speed against the fastest peer', 'Against xz', `Against ${RELEASE}`]
  return table(
    [title, 'Runs on', 'Best of', 'Seconds', ...speeds, 'Size against xz', 'On the worst file', 'Peak MiB'],
    contenders.flatMap((name) => (results[name] ? [row(name, results[name])] : [])),
  )
}

/** One job, with a row for each contender. */
export function jobTables({ job, whole, sample, failures }: Outcome): string {
  return [
    resultsTable(job.title, job, whole),
    ...(sample ? [resultsTable(sampleTitle(job), job, sample)] : []),
    ...[...failures].map(([name, cause]) => `${titleOf(name)} failed: ${cause}\n`),
  ].join('\n')
}

/** Our speed and size against xz's on each file, for jobs that share their files. */
export function fileTable(outcomes: Outcome[]): string {
  const column = (ratios: number[], worst: number, digits: number): string[] =>
    [...ratios, geometricMean(ratios), worst].map((ratio) => figure(ratio, digits))
  const columns = outcomes.flatMap(({ job, whole }) => {
    const speeds = fileSpeedRatios(whole['xz-streams'], whole.xz)
    const sizes = job.preset === undefined ? [NaN] : fileSizeRatios(whole['xz-streams'], whole.xz)
    return [
      [`${job.title}: speed`, ...column(speeds, Math.min(...speeds), 2)],
      ['size', ...column(sizes, Math.max(...sizes), 3)],
    ]
  })
  const names = outcomes[0].inputs.map(({ plain }) => basename(plain))
  const [head, ...rows] = ['Against xz 5.8', ...names, '**Geometric mean**', '**Worst**'].map(
    (label, line) => [label, ...columns.map((cells) => cells[line] ?? '')],
  )
  return table(head, rows)
}

/** Seconds, with a row for each contender and a column for each job. */
export function overviewTable(outcomes: Outcome[]): string {
  const row = (title: string, cell: (whole: Results, job: BenchJob) => string): string[] => [
    title,
    ...outcomes.map(({ whole, job }) => cell(whole, job)),
  ]
  const rows = [
    ...contenders.map((name) => row(titleOf(name), (whole) => seconds(totalSeconds(whole[name])))),
    row('**Speed against the fastest peer**', (whole) =>
      figure(speedRatio(whole['xz-streams'], fastestPeer(whole)), 2),
    ),
    row("**Size against xz's**", (whole, { preset }) =>
      preset === undefined ? '' : figure(sizeRatio(whole['xz-streams'], whole.xz), 3),
    ),
    row('**Peak MiB**', (whole) => figure(Number(whole['xz-streams']?.peakBytes) / MIB, 0)),
  ]
  return table(
    row('Seconds', (_, { title }) => title),
    rows.filter((cells) => cells.slice(1).some(Boolean)),
  )
}

/** The targets that were measured, and a count of all. */
export function targetTable(outcomes: Outcome[]): string {
  const counts: Record<Verdict, number> = { met: 0, MISSED: 0, 'not measured': 0 }
  const rows: string[][] = []
  function add(title: string, targets: Target[], results: Results): void {
    for (const target of targets) {
      const value = target.measure(results)
      const verdict = judge(target, value)
      counts[verdict]++
      if (verdict === 'not measured') continue
      rows.push([
        title,
        target.title,
        `${target.side} ${target.bound}`,
        figure(value, target.digits),
        verdict,
      ])
    }
  }
  for (const { job, whole, sample } of outcomes) {
    add(job.title, [...job.targets, memoryTarget], whole)
    add(sample ? sampleTitle(job) : job.title, jsTargets(job), sample ?? whole)
  }
  const tally = Object.entries(counts).map(([verdict, count]) => `${count} ${verdict}`)
  const lines = rows.length > 0 ? `${table(['Job', 'Measure', 'Target', 'Result', 'Verdict'], rows)}\n` : ''
  return `${lines}Targets: ${tally.join(', ')}.\n`
}
