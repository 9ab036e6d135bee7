// Outcomes as Markdown.
import { basename } from 'node:path'
import type { Outcome } from './compare.js'
import { contenders, titleOf } from './contenders.js'
import type { Input } from './inputs.js'
import { type BenchJob, MIB } from './jobs.js'
import {
  fastestPeer,
  fileSizeRatios,
  fileSpeedRatios,
  geometricMean,
  medianPeak,
  onFile,
  type Result,
  type Results,
  secondsByRound,
  sizeRatio,
  speedRatio,
  speedsByRound,
} from './results.js'
import { figure, median, withSpread } from './rounds.js'
import {
  type Bound,
  describe,
  HIGHEST_GAIN,
  judge,
  sameBytesFromBothBackends,
  type Target,
  type Verdict,
} from './targets.js'

export const TARGET_HEAD = ['Job', 'Measure', 'Target', 'Result', 'Verdict']

const WHAT_COUNTS = {
  warm: 'Warm: each process has run the first input once before the clock starts.',
  loaded: 'The clock starts when the package is loaded, so compiling its code counts.',
  fresh:
    'Fresh process: loading the package, compiling its code and starting workers count. The start of the process ' +
    'itself does not, for Node or for xz, and has a column of its own.',
}
/** Each contender on two threads, and the same on one. */
const ON_ONE_THREAD: Record<string, string> = { threads: 'xz-streams', 'xz-threads': 'xz' }

const secondsDigits = (value: number): number => (value < 0.1 ? 4 : value < 10 ? 2 : 1)
const seconds = (value: number): string => figure(value, secondsDigits(value))
const inputTitle = ({ title, plain }: Input): string => title ?? basename(plain)
const resultsOnFile = (index: number, results: Results): Results =>
  Object.fromEntries(Object.entries(results).map(([name, result]) => [name, onFile(index, result)]))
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
  const against = (result: Result, rival?: Result): string =>
    result === rival ? '1' : withSpread(speedsByRound(result, rival), 2)
  const row = (name: string, result: Result): string[] => [
    titleOf(name),
    result[0].backend,
    String(result.length),
    withSpread(secondsByRound(result), secondsDigits(median(secondsByRound(result)))),
    job.start === 'fresh' ? seconds(median(result.map(({ startSeconds }) => startSeconds))) : '',
    against(result, fastestPeer(results)),
    against(result, results.xz),
    describe(speedsByRound(result, results[ON_ONE_THREAD[name]]), 2, HIGHEST_GAIN),
    figure(sizeRatio(result, xzForSize), 4),
    figure(Math.max(...fileSizeRatios(result, xzForSize)), 4),
    figure(medianPeak(result) / MIB, 1),
  ]
  const times = ['Rounds', 'Seconds', 'Start, not counted']
  const speeds = ['Speed against the fastest peer', 'Against `xz -T1`', 'Against one thread']
  return table(
    [title, 'Runs on', ...times, ...speeds, 'Size against xz', 'On the worst file', 'Peak MiB'],
    contenders.flatMap((name) => (results[name] ? [row(name, results[name])] : [])),
  )
}

/** One job, with a row for each contender. If its targets are for each file, so are its tables. */
export function jobTables({ job, inputs, whole, sample, failures }: Outcome): string {
  const tables = job.targets.some(({ isForEachFile }) => !!isForEachFile)
    ? inputs.map((input, index) =>
        resultsTable(`${job.title}: ${inputTitle(input)}`, job, resultsOnFile(index, whole)),
      )
    : [resultsTable(job.title, job, whole)]
  return [
    `${WHAT_COUNTS[job.start ?? 'loaded']}\n`,
    ...tables,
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
    ...contenders.map((name) => row(titleOf(name), (whole) => seconds(median(secondsByRound(whole[name]))))),
    row('**Speed against the fastest peer**', (whole) =>
      figure(speedRatio(whole['xz-streams'], fastestPeer(whole)), 2),
    ),
    row("**Size against xz's**", (whole, { preset }) =>
      preset === undefined ? '' : figure(sizeRatio(whole['xz-streams'], whole.xz), 3),
    ),
    row('**Peak MiB**', (whole) => figure(medianPeak(whole['xz-streams']) / MIB, 0)),
  ]
  return table(
    row('Seconds', (_, { title }) => title),
    rows.filter((cells) => cells.slice(1).some(Boolean)),
  )
}

/** A row under `TARGET_HEAD`. */
export function targetRow(job: string, target: Bound, values: number[]): string[] {
  const { title, side, bound, digits, isForEveryRound, noiseAbove } = target
  const demand = `${side} ${bound}${isForEveryRound ? ' in every round' : ''}`
  return [job, title, demand, describe(values, digits, noiseAbove), judge(target, values)]
}

function targetRows({ job, inputs, whole, sample }: Outcome): string[][] {
  const row = (title: string, target: Target, results: Results): string[] =>
    targetRow(job.start ? `${title} (${job.start})` : title, target, target.measure(results))
  const rows = job.targets.flatMap((target) =>
    target.isForEachFile
      ? inputs.map((input, index) =>
          row(`${job.title}: ${inputTitle(input)}`, target, resultsOnFile(index, whole)),
        )
      : [row(job.title, target, whole)],
  )
  // Decoded bytes need no such target, as wrong ones end the run.
  if (job.preset !== undefined && (sample ?? whole).js)
    rows.push(row(sample ? sampleTitle(job) : job.title, sameBytesFromBothBackends, sample ?? whole))
  return rows
}

/** The targets that were measured, and a count of all. */
export function targetTable(outcomes: Outcome[]): string {
  const rows = outcomes.flatMap(targetRows)
  const verdicts: Verdict[] = ['met', 'MISSED', 'NOISE', 'not measured']
  const tally = verdicts.map((verdict) => `${rows.filter((row) => row.at(-1) === verdict).length} ${verdict}`)
  const measured = rows.filter((row) => row.at(-1) !== 'not measured')
  return `${measured.length > 0 ? `${table(TARGET_HEAD, measured)}\n` : ''}Targets: ${tally.join(', ')}.\n`
}
