// The outcomes of the tar jobs as Markdown, and their targets.
import { MIB } from '../jobs.js'
import { table, TARGET_HEAD, targetRow } from '../report.js'
import { geometricMean } from '../results.js'
import { figure, median, ratiosByRound, withSpread } from '../rounds.js'
import type { Target } from '../targets.js'
import { GNU_TAR, OURS, type TarJob, type Usage } from './contenders.js'

export interface Run extends Usage {
  /** Of the archive that it created, or NaN. */
  size: number
}

/** One contender on one archive. After a failure it has no runs. */
export interface Entry {
  name: string
  title: string
  runs: Run[]
  failure?: string
}

export interface TarOutcome {
  title: string
  entries: Entry[]
}

type TarTarget = Target<TarOutcome[]>

/** A contender without runs has the one value NaN, which spreads to all that is worked out from it. */
function valuesOf({ entries }: TarOutcome, name: string, key: keyof Run): number[] {
  const runs = entries.find((entry) => entry.name === name)?.runs ?? []
  return runs.length > 0 ? runs.map((run) => run[key]) : [NaN]
}

const speedsByRound = (outcome: TarOutcome, name: string): number[] =>
  ratiosByRound(valuesOf(outcome, GNU_TAR, 'seconds'), valuesOf(outcome, name, 'seconds'))

const meanSpeed = (outcomes: TarOutcome[], name: string): number =>
  geometricMean(outcomes.map((outcome) => median(speedsByRound(outcome, name))))

const worstSize = (outcomes: TarOutcome[], name: string): number =>
  Math.max(
    ...outcomes.flatMap((outcome) =>
      ratiosByRound(valuesOf(outcome, name, 'size'), valuesOf(outcome, GNU_TAR, 'size')),
    ),
  )

const highest = (outcomes: TarOutcome[], name: string, key: keyof Run): number =>
  Math.max(...outcomes.flatMap((outcome) => valuesOf(outcome, name, key)))

const speedTarget = (bound: number): TarTarget => ({
  title: 'speed against GNU tar, geometric mean',
  side: 'at least',
  bound,
  digits: 3,
  measure: (outcomes) => [meanSpeed(outcomes, OURS)],
})

const sizeTarget: TarTarget = {
  title: 'size against GNU tar, worst archive',
  side: 'at most',
  bound: 1.01,
  digits: 4,
  measure: (outcomes) => [worstSize(outcomes, OURS)],
}

const stallTarget: TarTarget = {
  title: 'longest stall of any run, ms',
  side: 'at most',
  bound: 50,
  digits: 1,
  measure: (outcomes) => [highest(outcomes, OURS, 'stallMs')],
}

export const tarTargets: Record<TarJob, TarTarget[]> = {
  extract: [speedTarget(0.7), stallTarget],
  create: [speedTarget(2.5), sizeTarget, stallTarget],
}

const FIGURES = ['Speed against GNU tar', 'Size against GNU tar', 'Longest stall, ms', 'Peak MiB']

/** The speed is the geometric mean over `outcomes`, and the others are the worst. */
const figuresOf = (outcomes: TarOutcome[], name: string): string[] => [
  outcomes.length > 1
    ? figure(meanSpeed(outcomes, name), 2)
    : withSpread(speedsByRound(outcomes[0], name), 2),
  figure(worstSize(outcomes, name), 4),
  figure(highest(outcomes, name, 'stallMs'), 0),
  figure(highest(outcomes, name, 'peakBytes') / MIB, 0),
]

export function caseTable(outcome: TarOutcome): string {
  const row = ({ name, title, runs }: Entry): string[] => {
    const times = runs.map(({ seconds }) => seconds)
    return [title, String(runs.length), withSpread(times, 2), ...figuresOf([outcome], name)]
  }
  const rows = outcome.entries.filter(({ runs }) => runs.length > 0).map(row)
  const failed = outcome.entries.filter(({ failure }) => failure !== undefined)
  return [
    ...(rows.length > 0 ? [table([outcome.title, 'Rounds', 'Seconds', ...FIGURES], rows)] : []),
    ...failed.map(({ title, failure }) => `${title} failed to ${outcome.title}: ${failure}\n`),
  ].join('\n')
}

/** Each contender over all the archives, and the targets. */
export function summary(job: TarJob, outcomes: TarOutcome[]): string {
  const overview = outcomes[0].entries.map(({ name, title }) => [title, ...figuresOf(outcomes, name)])
  const verdicts = tarTargets[job].map((target) => targetRow(job, target, target.measure(outcomes)))
  return [
    ...(outcomes.length > 1
      ? [table([`${job}: mean speed, otherwise the worst`, ...FIGURES], overview)]
      : []),
    table(TARGET_HEAD, verdicts),
  ].join('\n')
}
