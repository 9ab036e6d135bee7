// The model makes cheap whatever the parser has been choosing, and the parser then chooses it again. On a table of
// regular records the two can settle on symbols that cost several times as much as others would, once the model had
// learnt those. No price shows this. So where the symbols have fallen into such a rut, the next input is rehearsed
// with patterns. If one beats the parser, it takes over for as long as it fits the data and does better.
import { quotient } from '../../kernels/integers.source.js'
import { fields } from '../../kernels/language.source.js'
import { forgetMisfit, hasCostJumped, missesMatches } from './misfit.source.js'
import { parsePattern } from './parse-pattern.source.js'
import {
  correctEstimates,
  findPattern,
  hasCommonDistance,
  pattern,
  refitPattern,
} from './pattern-search.source.js'
import { canRehearse } from './rehearsal.source.js'
import { written } from './symbol-writer.source.js'
import { registers } from './registers.source.js'

/** The cost of the output is judged in rounds. */
const enum Round {
  /** A round has enough decisions for the model to learn from, as far as these bounds on its input allow. */
  Decisions = 6000,
  LeastLength = 4 << 10,
  MostLength = 32 << 10,
}

const enum Rut {
  /** By this round, a pattern must cost less on average than the parser did. */
  Proof = 5,
  /** A sign of a rut is at most one new distance for this many decisions. */
  DecisionsPerMatch = 64,
  /** The sign holds until there have been 16 more than that. */
  MostNovelty = 16 * DecisionsPerMatch,
  /** In bits for 1 KiB of input. Below this there is too little to gain. */
  LeastCost = 12,
  /** Above a 16th of the input, a pattern's lead is worth the cost of checking it once. */
  DoubtedCost = 512,
  /** A sixth or so of the input. */
  DenseCost = 1400,
  /** Half of the input. */
  NoisyCost = 4096,
  /** A pattern is watched between its spans, so those are short. */
  PatternHorizon = 128,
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
  /** A look at a pattern whose cost has jumped counts as one search, halved this often. */
  RefitHalvings = 3,
}

/** In quarters of the parser's cost: a pattern that costs less has a lead which the fast parser, or any, will not make up. */
const enum Lead {
  Short = 3,
  Long = 1,
}

/** The latest input, whose cost is being measured: its length, and what was written for it so far. */
const round = fields({ input: 0, output: 0, decisions: 0 })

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
  /** A running average of what rounds cost: now, and when the parser last had its turn. */
  cost: 0,
  parserCost: 0,
  /** The parser's recent new distances beyond those of a rut, in decisions. */
  novelty: 0,
  /** The count of `written` at the start of the span. */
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

/** Codes a span with the pattern. It is the last if the finder has more to offer. */
export function followPattern(horizon: number): void {
  const isLast = missesMatches()
  parsePattern(Math.min(horizon, Rut.PatternHorizon), pattern.first, pattern.second, pattern.style)
  if (isLast) giveUpPattern()
}

/** Counts a span that is coded, and chooses who parses the next. */
export function judgeSpan(input: number, output: number, decisions: number): void {
  round.input += input
  round.output += output
  round.decisions += decisions
  rut.debt = Math.max(0, rut.debt - input)
  if (!followsPattern()) countNovelty(written.matches - rut.matchesBefore, decisions)
  else if (hasCostJumped(input, output, usualCost())) refit()
  rut.matchesBefore = written.matches
  if (round.input < (round.decisions < Round.Decisions ? Round.MostLength : Round.LeastLength)) return
  judgeRound(quotient(round.output << 13, round.input))
  beginRound()
}

function beginRound(): void {
  round.input = 0
  round.output = 0
  round.decisions = 0
}

function countNovelty(matches: number, decisions: number): void {
  rut.novelty = Math.min(
    Math.max(rut.novelty + matches * Rut.DecisionsPerMatch - decisions, 0),
    2 * Rut.MostNovelty,
  )
  registers.isRegular = +(rut.novelty < Rut.MostNovelty && !isDense())
}

/** Of the pattern in use. Until the model has learnt it, there is only the estimate. */
function usualCost(): number {
  return rut.rounds < 2 ? pattern.cost : rut.cost
}

/** After a jump in the pattern's cost: keeps it, changes one of its distances, or leaves the data to the parser. */
function refit(): void {
  rut.debt += searchSpacing() >> Searches.RefitHalvings
  if (!maySearch() || !refitPattern(2 * usualCost() + Rut.LeastCost)) giveUpPattern()
  else if (pattern.isChanged === 0) forgetMisfit()
  else {
    rut.stint += round.input
    changeOver(true)
  }
}

/** The data has changed, so another search is due sooner. */
function giveUpPattern(): void {
  rut.wait >>= 2
  changeOver(false)
}

function judgeRound(cost: number): void {
  rut.rounds = Math.min(rut.rounds + 1, Rut.Proof)
  rut.waited = Math.min(rut.waited + round.input, rut.wait)
  // In its first round, the model is still learning.
  if (rut.rounds === 1) {
    if (rut.parserCost === 0 && registers.isRegular !== 0) judgeVeryFirstRound(cost)
    return
  }
  rut.cost = rut.rounds === 2 ? cost : (3 * rut.cost + cost) >> 2
  if (followsPattern()) judgePattern(cost)
  else judgeParser(cost)
}

/** A pattern that halves the cost need not wait for another round. The next search does not wait for this one either. */
function judgeVeryFirstRound(cost: number): void {
  rut.cost = cost >> 1
  searchIfDue(rut.cost)
  rut.wait = 0
  rut.parserCost = cost
}

function isClearlyMore(cost: number, usual: number): boolean {
  return cost > usual + (usual >> 3)
}

function judgeParser(cost: number): void {
  // Searches that were in vain say nothing about data that costs twice as much, or about noise that costs clearly more.
  const hasChanged =
    rut.cost > Rut.NoisyCost ? isClearlyMore(rut.cost, rut.parserCost) : rut.cost > 2 * rut.parserCost
  if (rut.cost > Rut.DenseCost && hasChanged) {
    rut.parserCost = rut.cost
    rut.wait >>= 4
  }
  searchIfDue(cost)
}

/** After a round of the pattern: keeps it, looks for another, or gives the parser its turn. */
function judgePattern(cost: number): void {
  rut.stint += round.input
  const isBeaten = rut.rounds === Rut.Proof && rut.cost > rut.parserCost
  const isDear = isClearlyMore(cost, rut.cost)
  // After a dear round, a search is worth more than a turn of the parser.
  if (isDear) rut.waited = rut.wait
  if (isBeaten || (!isDear && isStintOver())) {
    rut.stintGrowth = Math.min(2 * rut.stint, Spacing.LongestStint)
    if (!isBeaten) rut.waited = rut.wait
    changeOver(false)
  } else searchIfDue(cost)
}

/** The parser gets no turn while it is too far behind to catch up. */
function isStintOver(): boolean {
  // Until it has had a second turn, the parser may only have been slow to start, as when each token was new.
  const isUnproven = rut.stintGrowth === 0 && rut.cost > Rut.DoubtedCost
  const lead = registers.isOptimal !== 0 || isUnproven ? Lead.Long : Lead.Short
  return rut.stint > Spacing.FirstStint + rut.stintGrowth && 4 * rut.cost >= lead * rut.parserCost
}

function searchSpacing(): number {
  return registers.isOptimal !== 0 ? Spacing.Optimal : Spacing.Fast
}

function maySearch(): boolean {
  return rut.debt <= Searches.AtOnce * searchSpacing() && canRehearse()
}

/** Has a pattern take over that beats the last round, if there is time and reason to look for one. */
function searchIfDue(cost: number): void {
  if (cost < Rut.LeastCost || rut.waited < rut.wait || !maySearch()) return
  const spacing = searchSpacing()
  const isInUse = followsPattern()
  const hasFewDistances = isInUse || rut.novelty < Rut.MostNovelty
  if (!hasFewDistances && !hasCommonDistance()) {
    rut.waited = rut.wait - spacing
    return
  }
  rut.debt += spacing
  rut.waited = 0
  // A common distance is the weaker sign: source code and markup have one too.
  const growth = hasFewDistances ? rut.wait >> 2 : 2 * rut.wait
  rut.wait = Math.min(rut.wait + growth + (spacing >> 3), Searches.LongestWait * spacing)
  if (isInUse) correctEstimates(cost)
  else rut.parserCost = Math.max(cost, rut.cost)
  // One odd round is no reason to give up what does well on the whole.
  const costToBeat = Math.min(cost, rut.cost + (rut.cost >> 2))
  if (!findPattern(costToBeat - (costToBeat >> 4), hasFewDistances)) return
  if (isInUse && pattern.isChanged === 0) return
  changeOver(true)
  rut.wait >>= 1
}

function changeOver(toPattern: boolean): void {
  rut.followsPattern = +toPattern
  rut.rounds = 0
  if (!toPattern) rut.stint = 0
  beginRound()
  forgetMisfit()
}
