// How every job deals with noise: contenders take turns for several rounds, and the median counts.

export interface Turns<Run> {
  /** Each contender's runs, by round. One that failed or declined is absent. */
  runs: Map<string, Run[]>
  /** The cause, by contender. */
  failures: Map<string, string>
}

/**
 * Runs each contender once in every round, so that a slow spell of the machine hits all alike.
 * `run` returns nothing if the contender cannot do the job. One that `goesOn` refuses before a round keeps its runs.
 */
export async function takeTurns<Run>(
  names: string[],
  rounds: number,
  run: (name: string, earlier: Run[]) => Run | undefined | Promise<Run | undefined>,
  goesOn: (name: string, runs: Map<string, Run[]>) => boolean = () => true,
): Promise<Turns<Run>> {
  const runs = new Map(names.map((name): [string, Run[]] => [name, []]))
  const failures = new Map<string, string>()
  let remaining = names
  for (let round = 0; round < rounds; round++) {
    remaining = remaining.filter((name) => runs.has(name) && goesOn(name, runs))
    for (let turn = 0; turn < remaining.length; turn++) {
      // Each round starts with another contender.
      const name = remaining[(round + turn) % remaining.length]
      const earlier = runs.get(name)!
      try {
        const result = await run(name, earlier)
        if (result === undefined) runs.delete(name)
        else earlier.push(result)
      } catch (error) {
        failures.set(name, (error as Error).message)
        runs.delete(name)
      }
    }
  }
  return { runs, failures }
}

/** NaN if there are no numbers. */
export function median(numbers: number[]): number {
  const sorted = [...numbers].sort((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/** Compares within each round that both took part in, which cancels what drifts from round to round. */
export const ratiosByRound = (dividends: number[], divisors: number[]): number[] =>
  dividends.slice(0, divisors.length).map((dividend, round) => dividend / divisors[round])

export const figure = (value: number, digits: number): string =>
  Number.isFinite(value) ? value.toFixed(digits) : ''

/** The median, and in brackets the lowest and the highest value. */
export function withSpread(values: number[], digits: number): string {
  const middle = figure(median(values), digits)
  if (!middle || values.length < 2) return middle
  return `${middle} (${Math.min(...values).toFixed(digits)} to ${Math.max(...values).toFixed(digits)})`
}
