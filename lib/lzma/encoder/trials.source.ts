// The model makes cheap whatever the parser has been choosing, and the parser then chooses it again. On a table
// of regular records that can settle on a pattern that costs five times as much as another one would, once the
// model had learnt it. No price shows this. So where the symbols have fallen into such a rut, another parser gets
// a trial, long enough for the model to follow. It stays for as long as it does better.
import { quotient } from '../../kernels/integers.source.js'
import { fields } from '../../kernels/language.source.js'
import { written } from './symbol-writer.source.js'

export const enum Parser {
  /** The one that the options ask for. */
  Usual,
  Chain,
  Longest,
  Count,
}

/** Costs are compared between rounds: stretches of input of at least this length. */
const enum Round {
  Length = 2048,
  /** In a rut, there is less than one new distance for this many reps. */
  RepsPerMatch = 16,
  /** In output bytes for 1 KiB of input. Below this there is little to gain, and a lucky pattern to lose. */
  LeastCost = 32,
  /** How many rounds in a rut come before a trial. */
  Wait = 3,
}

/** What failed trials may cost, in bytes of output. */
const enum Budget {
  AtOnce = 512,
  /** Beyond that, one part in `2 ** ShareBits`. It halves with every second failure in a row. */
  ShareBits = 5,
  /** What a parser has saved may be spent too, up to this much. */
  MostSavings = 4096,
  MostFailures = 12,
}

export const trials = fields({
  /** The parser in use, and the one to go back to if this is a trial. */
  parser: 0,
  proven: 0,
  lastTried: 0,
  /** What a round cost before the trial, and the last time that the usual parser had one. */
  costToBeat: 0,
  usualCost: 0,
  /** The rounds left of a trial. In its first one the model learns. */
  trialRounds: 0,
  roundsInRut: 0,
  /** What trials have cost beyond their share. */
  debt: 0,
  failures: 0,
  /** The round so far. */
  input: 0,
  output: 0,
  matchesBefore: 0,
  repsBefore: 0,
})

/** Counts a span, and at the end of a round chooses the parser for the next. */
export function judgeSpan(input: number, output: number): void {
  trials.input += input
  trials.output += output
  if (trials.input < Round.Length) return
  const cost = quotient(trials.output << 10, trials.input)
  const isRut =
    (written.matches - trials.matchesBefore) * Round.RepsPerMatch < written.reps - trials.repsBefore
  settleAccounts(cost)
  trials.input = 0
  trials.output = 0
  trials.matchesBefore = written.matches
  trials.repsBefore = written.reps

  if (trials.trialRounds > 0) {
    trials.trialRounds--
    if (trials.trialRounds > 0) return
    if (cost < trials.costToBeat - (trials.costToBeat >> 2)) {
      trials.proven = trials.parser
      trials.debt = Math.min(trials.debt, 0)
      trials.failures = 0
    } else trials.failures = Math.min(trials.failures + 1, Budget.MostFailures)
    trials.parser = trials.proven
  } else if (!isRut || (trials.proven !== Parser.Usual && cost > trials.usualCost)) {
    // A parser that did well before the pattern changed gets the next trial.
    if (trials.proven !== Parser.Usual) trials.lastTried = trials.proven - 1
    trials.parser = Parser.Usual
    trials.proven = Parser.Usual
    trials.roundsInRut = 0
  } else if (cost >= Round.LeastCost) {
    trials.roundsInRut++
    if (trials.roundsInRut >= Round.Wait && trials.debt < Budget.AtOnce) startTrial(cost)
  }
}

function settleAccounts(cost: number): void {
  if (trials.debt > 0) trials.debt -= (trials.output >> (Budget.ShareBits + (trials.failures >> 1))) + 1
  if (trials.trialRounds > 0) trials.debt += Math.max(0, ((cost - trials.costToBeat) * trials.input) >> 10)
  else if (trials.proven !== Parser.Usual) {
    trials.debt = Math.max(-Budget.MostSavings, trials.debt - (Math.max(0, trials.usualCost - cost) >> 1))
  }
}

function startTrial(cost: number): void {
  do trials.lastTried = trials.lastTried + 1 === Parser.Count ? 0 : trials.lastTried + 1
  while (trials.lastTried === trials.proven)
  trials.parser = trials.lastTried
  trials.costToBeat = cost
  if (trials.proven === Parser.Usual) trials.usualCost = cost
  trials.trialRounds = 2
  trials.roundsInRut = 0
}
