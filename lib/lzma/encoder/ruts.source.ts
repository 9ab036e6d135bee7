// The model makes cheap whatever the parser has been choosing, and the parser then chooses it again. On a table of
// regular records the two can settle on symbols that cost several times as much as others would, once the model had
// learnt those. No price shows this. So where the symbols have fallen into such a rut, a round of input is rehearsed
// with patterns. If one beats the parser, it takes over for as long as it fits the data and does better.
import { quotient } from '../../kernels/integers.source.js'
import { fields } from '../../kernels/language.source.js'
import { Length } from '../constants.js'
import { findMatches } from '../finders/find-matches.source.js'
import { matchLengths } from '../finders/matches.source.js'
import { Round } from './limits.js'
import { parsePattern } from './parse-pattern.source.js'
import { correctEstimates, findPattern, hasCommonDistance, pattern } from './pattern-search.source.js'
import { round } from './rehearsal.source.js'
import { written } from './symbol-writer.source.js'
import { registers } from './registers.source.js'

const enum Rut {
  /** By this round, a pattern must cost less on average than the parser did. */
  Proof = 5,
  /** A sign of a rut is at most one new distance for this many decisions. */
  DecisionsPerMatch = 64,
  /** In bits for 1 KiB of input. Below this there is too little to gain. */
  LeastCost = 12,
  /** A sixth or so of the input. */
  DenseCost = 1400,
}

/** In bytes of input. */
const enum Spacing {
  /** After a stint the parser gets another chance, and may do better for what the model has learnt. Stints double. */
  FirstStint = 32 << 10,
  LongestStint = 2 << 20,
  /** The least between two searches on average, beside either parser. */
  Fast = 64 << 10,
  Optimal = 24 << 10,
}

/** In multiples of that spacing. */
const enum Searches {
  AtOnce = 12,
  LongestWait = 16,
}

/** In quarters of the parser's cost: a pattern that costs less has a lead which that parser will not make up. */
const enum Lead {
  Fast = 3,
  Optimal = 1,
}

/** The signs that the data no longer fits a pattern. */
const enum Misfit {
  /** They are looked for after each span, so its spans are short. */
  Horizon = 128,
  /** The finder has a match that is this much beyond twice the longest of the rehearsal. */
  Length = 24,
  /** The pattern takes this many decisions beyond twice those of the rehearsal. */
  Decisions = 400,
  /** An excess that no span can make up for. */
  Certain = 1 << 20,
}

const rut = fields({
  followsPattern: 0,
  /** The rounds since the way of parsing changed. */
  rounds: 0,
  /** The input that patterns have had since the parser's last turn, and how much more than at first they may have. */
  stint: 0,
  stintGrowth: 0,
  /** The input since the last search, and how much is due before the next. That grows with each one in vain. */
  waited: 0,
  wait: 0,
  /** The input that must yet pass to pay for the searches so far. */
  debt: 0,
  /** A running average of what rounds cost: now, at its lowest in this stint, and when the parser last had its turn. */
  cost: 0,
  lowestCost: 0,
  parserCost: 0,
  /** The pattern's recent decisions beyond the allowed. */
  excess: 0,
  /** The count of `written` at the start of the round. */
  matchesBefore: 0,
})

/** Whether the next span is the pattern's. */
export function followsPattern(): boolean {
  return rut.followsPattern !== 0
}

/** Whether the latest rounds have shrunk only a little. */
export function isDense(): boolean {
  return rut.cost >= Rut.DenseCost
}

/** Codes a span with the pattern. A match far longer than its own, as at the start of a copy, ends the stint. */
export function followPattern(horizon: number): void {
  const limit = Math.min(Length.Max, registers.end - registers.position)
  if (limit === Length.Max) {
    const count = findMatches(registers.position, limit)
    if (count > 0 && matchLengths[count - 1] > 2 * pattern.longest + Misfit.Length)
      rut.excess += Misfit.Certain
  }
  parsePattern(Math.min(horizon, Misfit.Horizon), pattern.first, pattern.second, pattern.style)
}

/** Counts a span that is coded, and chooses who parses the next. */
export function judgeSpan(input: number, output: number, decisions: number): void {
  round.input += input
  round.output += output
  round.decisions += decisions
  // The pattern's figure is for 1 KiB, so this allows twice as many.
  if (followsPattern()) rut.excess = Math.max(0, rut.excess + decisions - ((pattern.decisions * input) >> 9))
  if (rut.excess > Misfit.Decisions) changeOver(false)
  else if (round.input < (round.decisions < Round.Decisions ? Round.MostLength : Round.LeastLength)) return
  else judgeRound(quotient(round.output << 13, round.input))
  rut.debt = Math.max(0, rut.debt - round.input)
  round.input = 0
  round.output = 0
  round.decisions = 0
  rut.matchesBefore = written.matches
}

function judgeRound(cost: number): void {
  rut.rounds = Math.min(rut.rounds + 1, Rut.Proof)
  rut.waited = Math.min(rut.waited + round.input, rut.wait)
  // In its first round, the model is still learning.
  if (rut.rounds === 1) return
  const hasJumped = rut.rounds > 2 && cost > rut.cost + (rut.cost >> 1)
  rut.cost = rut.rounds === 2 ? cost : (3 * rut.cost + cost) >> 2
  rut.lowestCost = rut.rounds === 2 ? cost : Math.min(rut.lowestCost, rut.cost)
  if (followsPattern()) judgePattern(cost, hasJumped)
  else judgeParser(cost)
}

function judgeParser(cost: number): void {
  // Searches that were in vain say nothing about data that costs twice as much.
  if (rut.cost > Rut.DenseCost && rut.cost > 2 * rut.parserCost) {
    rut.parserCost = rut.cost
    rut.wait >>= 4
  }
  searchIfDue(cost)
}

/** After a round of the pattern: keeps it, looks for another, or gives the parser its turn. */
function judgePattern(cost: number, hasJumped: boolean): void {
  rut.stint += round.input
  if (hasJumped) rut.wait >>= 2
  const hasRisen = rut.cost > rut.lowestCost + (rut.lowestCost >> 1)
  if (hasRisen) {
    rut.lowestCost = rut.cost
    rut.wait = 0
  }
  if ((hasJumped || hasRisen) && cost > Rut.DenseCost) {
    // This is other data, and what the parser once cost says nothing about it.
    rut.wait = 0
    if (!search(cost)) changeOver(false)
    return
  }
  const isBeaten = rut.rounds === Rut.Proof && rut.cost > rut.parserCost
  if (isBeaten || isStintOver(cost)) {
    rut.stintGrowth = Math.min(2 * rut.stint, Spacing.LongestStint)
    if (!isBeaten) rut.waited = rut.wait
    changeOver(false)
  } else searchIfDue(cost)
}

/** The parser gets no turn while it is too far behind to catch up, nor after a dear round, where a search is worth more. */
function isStintOver(cost: number): boolean {
  const lead = registers.isOptimal !== 0 ? Lead.Optimal : Lead.Fast
  return (
    rut.stint > Spacing.FirstStint + rut.stintGrowth &&
    4 * rut.cost >= lead * rut.parserCost &&
    cost <= rut.cost + (rut.cost >> 3)
  )
}

function searchIfDue(cost: number): void {
  if (cost >= Rut.LeastCost && rut.waited >= rut.wait) search(cost)
}

/** Looks for a pattern that beats the last round, if there is time and reason for that. Returns whether one takes over. */
function search(cost: number): boolean {
  const spacing = registers.isOptimal !== 0 ? Spacing.Optimal : Spacing.Fast
  if (rut.debt > Searches.AtOnce * spacing) return false
  const hasFewDistances = (written.matches - rut.matchesBefore) * Rut.DecisionsPerMatch < round.decisions
  if (!hasFewDistances && !hasCommonDistance()) {
    rut.waited = rut.wait - spacing
    return false
  }
  rut.debt += spacing
  rut.waited = 0
  // A common distance is the weaker sign: source code and markup have one too.
  const growth = hasFewDistances ? rut.wait >> 2 : 2 * rut.wait
  rut.wait = Math.min(rut.wait + growth + (spacing >> 3), Searches.LongestWait * spacing)
  if (followsPattern()) correctEstimates(cost)
  else rut.parserCost = Math.max(cost, rut.cost)
  // One odd round is no reason to give up what does well on the whole.
  const costToBeat = Math.min(cost, rut.cost + (rut.cost >> 2))
  if (!findPattern(costToBeat - (costToBeat >> 4), followsPattern())) return false
  changeOver(true)
  rut.wait >>= 1
  return true
}

function changeOver(toPattern: boolean): void {
  if (rut.excess > Misfit.Decisions) rut.wait >>= 2
  rut.followsPattern = +toPattern
  rut.rounds = 0
  if (!toPattern) rut.stint = 0
  rut.excess = 0
}
