// Tells what a pattern would have cost on input that is already coded, had the model been used to that pattern.
import { quotient } from '../../kernels/integers.source.js'
import { fields, scratch } from '../../kernels/language.source.js'
import { Probability, Table } from '../constants.js'
import { model } from '../model.source.js'
import { chancePrice, Price } from './bit-prices.source.js'
import { parsePattern } from './parse-pattern.source.js'
import { decisions, queue } from './range-encoder.source.js'
import { registers } from './registers.source.js'
import { written } from './symbol-writer.source.js'

const enum Rehearsal {
  /** The input between two looks at the count of decisions. */
  Step = 64,
  /** No probability comes nearer than this to certainty. */
  LeastChance = 31,
}

/** The latest input, whose cost is being measured: its length, and what was written for it so far. */
export const round = fields({ input: 0, output: 0, decisions: 0 })

/** The result of the last rehearsal, for 1 KiB of input: its cost in bits, and its counts of decisions and literals. Also its longest match. */
export const rehearsed = fields({ cost: 0, decisions: 0, literals: 0, longest: 0 })

/** How often each decision occurs. All are 0 between rehearsals. */
const tally: Uint16Array = scratch(Uint16Array, 2 * (Table.Literal + (Table.LiteralSize << 4)))

/** Due before the first rehearsal. */
export function prepareTally(): void {
  for (let i = 0; i < 2 * (Table.Literal + (Table.LiteralSize << 4)); i++) tally[i] = 0
}

/**
 * Parses the end of the round again, which is most like what follows, for about `enough` decisions. It leaves no trace
 * but in {@link rehearsed}. No decision may be waiting.
 */
export function rehearse(enough: number, first: number, second: number, style: number): void {
  const position = registers.position
  const state = model.state
  const rep0 = model.rep0
  const rep1 = model.rep1
  const reps = written.reps
  const logs = registers.logs
  const length = Math.min(round.input, quotient(round.input * enough, round.decisions) + Rehearsal.Step)
  const start = position - length
  registers.logs = 0
  registers.position = start
  // With both distances at hand, the pattern writes no new one, and leaves the two older reps alone.
  model.rep0 = first
  model.rep1 = second
  rehearsed.longest = 0
  while (registers.position < position && queue.length < enough) {
    const longest = parsePattern(
      Math.min(Rehearsal.Step, position - registers.position),
      first,
      second,
      style,
    )
    rehearsed.longest = Math.max(rehearsed.longest, longest)
  }
  const price = learntPrice()
  rehearsed.cost = quotient(price << 5, registers.position - start)
  rehearsed.decisions = quotient(queue.length << 10, registers.position - start)
  rehearsed.literals = quotient(rehearsed.literals << 7, registers.position - start)
  queue.length = 0
  registers.position = position
  model.state = state
  model.rep0 = rep0
  model.rep1 = rep1
  written.reps = reps
  registers.logs = logs
}

/** The price of the waiting decisions in 32nds of a bit, if each is predicted from all the others. */
function learntPrice(): number {
  let literalBits = 0
  for (let i = 0; i < queue.length; i++) {
    tally[decisions[i]]++
    literalBits += +(decisions[i] >= 2 * Table.Literal)
  }
  rehearsed.literals = literalBits
  let sum = 0
  for (let i = 0; i < queue.length; i++) {
    const decision = decisions[i]
    const count = tally[decision]
    if (count === 0) continue
    const opposite = tally[decision ^ 1]
    sum += sharePrice(count, count + opposite) + sharePrice(opposite, count + opposite)
    tally[decision] = 0
    tally[decision ^ 1] = 0
  }
  return sum
}

/** The price of `count` equal bits among `total`. Each is left out of its own odds, and either side starts with a quarter. */
function sharePrice(count: number, total: number): number {
  const chance = quotient((4 * count - 3) << Probability.Bits, 4 * total - 2)
  const bounded = Math.min(Math.max(chance, Rehearsal.LeastChance), Probability.One - Rehearsal.LeastChance)
  return count * (chancePrice(bounded) >> Price.Shift)
}
