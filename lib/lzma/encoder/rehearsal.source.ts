// Tells what a pattern would cost on the input that comes next, were the model used to that pattern.
import { quotient } from '../../kernels/integers.source.js'
import { fields, scratch } from '../../kernels/language.source.js'
import { Probability, Table } from '../constants.js'
import { model } from '../model.source.js'
import { chancePrice, Price } from './bit-prices.source.js'
import { parsePattern } from './parse-pattern.source.js'
import { Decision, decisions, queue } from './range-encoder.source.js'
import { registers } from './registers.source.js'
import { written } from './symbol-writer.source.js'

const enum Rehearsal {
  /** The input between two looks at the count of decisions. */
  Step = 64,
  /** With a match at its end, this lies within `Lookahead.Finder`, which is at hand however the input was cut. */
  MostLength = 4096,
  LeastLength = 1024,
  /** No probability comes nearer than this to certainty. */
  LeastChance = 31,
}

/** The result of the last rehearsal, for 1 KiB of input: its cost in bits, and its count of literals. Also its longest match. */
export const rehearsed = fields({ cost: 0, literals: 0, longest: 0 })

/** How often each decision occurs. All are 0 between rehearsals. */
const tally: Uint16Array = scratch(Uint16Array, 2 * (Table.Literal + (Table.LiteralSize << 4)))

/** Due before the first rehearsal. */
export function prepareTally(): void {
  for (let i = 0; i < 2 * (Table.Literal + (Table.LiteralSize << 4)); i++) tally[i] = 0
}

/** Whether enough input is left. */
export function canRehearse(): boolean {
  return registers.end - registers.position >= Rehearsal.LeastLength
}

/**
 * Parses the input that comes next, for at most about `enough` decisions. It leaves no trace
 * but in {@link rehearsed}. No decision may be waiting.
 */
export function rehearse(enough: number, first: number, second: number, style: number): void {
  const start = registers.position
  const state = model.state
  const rep0 = model.rep0
  const rep1 = model.rep1
  const rep2 = model.rep2
  const rep3 = model.rep3
  const matches = written.matches
  const reps = written.reps
  const logs = registers.logs
  const end = Math.min(start + Rehearsal.MostLength, registers.end)
  registers.logs = 0
  model.rep0 = first
  model.rep1 = second
  rehearsed.longest = 0
  while (registers.position < end && queue.length < enough) {
    const longest = parsePattern(Math.min(Rehearsal.Step, end - registers.position), first, second, style)
    rehearsed.longest = Math.max(rehearsed.longest, longest)
  }
  const price = learntPrice()
  rehearsed.cost = quotient(price << 5, registers.position - start)
  rehearsed.literals = quotient(rehearsed.literals << 7, registers.position - start)
  queue.length = 0
  registers.position = start
  model.state = state
  model.rep0 = rep0
  model.rep1 = rep1
  model.rep2 = rep2
  model.rep3 = rep3
  written.matches = matches
  written.reps = reps
  registers.logs = logs
}

/** The price of the waiting decisions in 32nds of a bit, if each is predicted from all the others. */
function learntPrice(): number {
  let literalBits = 0
  let sum = 0
  for (let i = 0; i < queue.length; i++) {
    const decision = decisions[i]
    if (decision < Decision.EvenBits) {
      tally[decision]++
      literalBits += +(decision >= 2 * Table.Literal)
    } else {
      sum += (decision - Decision.EvenBits) << 5
      i += 2
    }
  }
  rehearsed.literals = literalBits
  for (let i = 0; i < queue.length; i++) {
    const decision = decisions[i]
    if (decision >= Decision.EvenBits) {
      i += 2
      continue
    }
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
