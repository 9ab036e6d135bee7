// Looks for the pattern that would have coded the latest input most cheaply.
import { quotient } from '../../kernels/integers.source.js'
import { fields, scratch } from '../../kernels/language.source.js'
import { byteAt } from '../../kernels/window.source.js'
import { batchRows, candidates, listCandidates } from '../finders/ladder.source.js'
import { Hash } from '../finders/matches.source.js'
import { model } from '../model.source.js'
import { Style } from './parse-pattern.source.js'
import { registers } from './registers.source.js'
import { rehearse, rehearsed, round } from './rehearsal.source.js'

const enum Poll {
  Bits = 8,
  Size = 1 << Bits,
  /** Of each group of rows in the finder's batch, one votes for its candidates. */
  GroupBits = 3,
  /** A distance is common if more than this many in a thousand of those rows vote for it. */
  CommonShare = 125,
  LeastVotes = 4,
  /** The votes for a distance that is known to be of use. */
  Known = 64,
  MostNominees = 10,
}

/** Records may be too short, or have too little in common, for the finder to notice their length. */
const enum Stride {
  Longest = 32,
  Sample = 128,
}

/** The decisions in a short rehearsal, which weeds out most patterns, and in a full one. */
const enum Decisions {
  Short = 800,
  Full = 8000,
}

/** Where no distance helps, all patterns cost alike. So after this many losses, only a new favourite is rehearsed in full. */
const enum Patience {
  Losses = 4,
}

/** A rehearsal is too short to show how often the model must learn new literals. */
const enum Literals {
  /** So among patterns, each counts this many 16ths of a bit more. */
  Handicap = 6,
  /** With fewer than one for this many bits, what an estimate misses is not their fault. */
  BitsToBlame = 16,
}

const enum Bar {
  None = 1 << 30,
}

/** The last pattern that has won a search, with the decisions that it took for 1 KiB, and its longest match. */
export const pattern = fields({ first: 0, second: 0, style: 0, decisions: 0, longest: 0 })

const contest = fields({
  /** The cost that a pattern must beat, and what it must beat with its handicap, once another has won. */
  cost: 0,
  bar: 0,
  /** The lowest cost of a short rehearsal. */
  shortCost: 0,
  /** The distance whose short rehearsal that was, or its first. */
  favourite: 0,
  /** The full rehearsals since the last one that won. */
  losses: 0,
  /** What a literal costs beyond its estimate, in 16ths of a bit. */
  surcharge: 0,
})

/** A hash table of distances. One that collides takes a vote from the holder, and the slot once none is left. */
const polled: Int32Array = scratch(Int32Array, Poll.Size)
const votes: Int32Array = scratch(Int32Array, Poll.Size)
const nominees: Int32Array = scratch(Int32Array, Poll.MostNominees)

/** Compares the estimate for the pattern in use with what it really `cost` in the round, and blames the literals. */
export function correctEstimates(cost: number): void {
  if (Math.max(pattern.first, pattern.second) >= reachBefore(round.input)) return
  rehearse(Decisions.Full, pattern.first, pattern.second, pattern.style)
  if (rehearsed.literals * Literals.BitsToBlame > rehearsed.cost)
    contest.surcharge =
      (contest.surcharge +
        Math.min(quotient(Math.max(0, cost - rehearsed.cost) << 4, rehearsed.literals), 128)) >>
      1
}

/** Distances below this lie in the window for all of the last `length` bytes, whenever it has slid. */
function reachBefore(length: number): number {
  return Math.min(registers.position - length, registers.dictSize)
}

/**
 * Returns whether it has put into {@link pattern} one that costs less than `costToBeat` in the round. If the old
 * one `isInUse`, it must be another.
 */
export function findPattern(costToBeat: number, isInUse: boolean): boolean {
  const first = pattern.first
  const second = pattern.second
  const style = pattern.style
  const count = nominate(reachBefore(round.input))
  contest.cost = costToBeat
  contest.bar = Bar.None
  contest.shortCost = 4 * costToBeat
  contest.favourite = -1
  contest.losses = 0
  for (let i = 0; i < count; i++) tryPattern(nominees[i], nominees[i], Style.Longer)
  const bestAlone = contest.favourite
  // The commonest distance is most often the length of a record.
  for (let i = 1; i < count; i++) tryPairs(nominees[0], nominees[i])
  for (let i = 1; i < count && bestAlone !== -1 && bestAlone !== nominees[0]; i++) {
    if (nominees[i] !== bestAlone) tryPairs(bestAlone, nominees[i])
  }
  if (isInUse && contest.bar !== Bar.None && pattern.first === pattern.second)
    keepAsSecond(first === pattern.first ? second : first)
  const isSame = pattern.first === first && pattern.second === second && pattern.style === style
  return contest.bar !== Bar.None && !(isInUse && isSame)
}

/** Data often goes back to the distance that it has left, as dates do after a leap year. So that stays, if it does no harm. */
function keepAsSecond(distance: number): void {
  if (distance >= reachBefore(round.input)) return
  rehearse(Decisions.Full, pattern.first, distance, Style.Longer)
  if (estimate() > contest.bar + (contest.bar >> 3)) return
  pattern.second = distance
  pattern.style = Style.Longer
}

function tryPairs(one: number, other: number): void {
  tryPattern(one, other, Style.Longer)
  tryPattern(one, other, Style.Bridge)
  tryPattern(other, one, Style.Bridge)
}

function estimate(): number {
  return rehearsed.cost + ((rehearsed.literals * contest.surcharge) >> 4)
}

function tryPattern(first: number, second: number, style: number): void {
  rehearse(Decisions.Short, first, second, style)
  const promising = Math.min(contest.cost, contest.bar)
  if (estimate() > Math.max(promising, contest.shortCost + (contest.shortCost >> 2))) return
  if (estimate() < contest.shortCost) {
    contest.shortCost = estimate()
    contest.favourite = first
  } else if (contest.losses >= Patience.Losses) return
  rehearse(Decisions.Full, first, second, style)
  contest.losses++
  const handicapped = estimate() + ((rehearsed.literals * Literals.Handicap) >> 4)
  if (estimate() >= contest.cost || handicapped >= contest.bar) return
  contest.losses = 0
  // The later patterns have rarer distances, and must be clearly better.
  contest.bar = handicapped - (handicapped >> 5)
  pattern.first = first
  pattern.second = second
  pattern.style = style
  pattern.decisions = rehearsed.decisions
  pattern.longest = rehearsed.longest
}

/** Lists the most promising distances below `reach`, the commonest first, and returns their count. */
function nominate(reach: number): number {
  poll(reach)
  vote(model.rep0, Poll.Known)
  vote(model.rep1, Poll.Known)
  vote(pattern.first, Poll.Known)
  vote(pattern.second, Poll.Known)
  vote(likeliestStride() - 1, Poll.Known)

  let count = 0
  while (count < Poll.MostNominees) {
    const best = mostVoted()
    if (votes[best] < Poll.LeastVotes) break
    votes[best] = 0
    nominees[count] = polled[best]
    count += +(polled[best] < reach)
  }
  return count
}

/** Whether much of the latest input repeats at one distance, as records of one length do. */
export function hasCommonDistance(): boolean {
  poll(reachBefore(0))
  const best = mostVoted()
  return 1000 * votes[best] > Poll.CommonShare * (batchRows() >> Poll.GroupBits)
}

/** Has a sample of the finder's latest rows vote for their candidates below `reach`. */
function poll(reach: number): void {
  for (let slot = 0; slot < Poll.Size; slot++) votes[slot] = 0
  for (let group = 0; group < batchRows() >> Poll.GroupBits; group++) {
    // Even steps could fall on the same column of a table each time.
    const row = (group << Poll.GroupBits) + (Math.imul(group, Hash.Multiplier) >>> (32 - Poll.GroupBits))
    const found = listCandidates(row, Math.max(reach, 0))
    for (let i = 0; i < found; i++) vote(candidates[i], 1)
  }
}

function mostVoted(): number {
  let best = 0
  for (let slot = 1; slot < Poll.Size; slot++) if (votes[slot] > votes[best]) best = slot
  return best
}

function vote(distance: number, weight: number): void {
  const slot = Math.imul(distance, Hash.Multiplier) >>> (32 - Poll.Bits)
  if (votes[slot] > 0 && polled[slot] === distance) votes[slot] += weight
  else if (votes[slot] >= weight) votes[slot] -= weight
  else {
    polled[slot] = distance
    votes[slot] = weight
  }
}

/** How far back the most of the latest bytes recur, among short ways. */
function likeliestStride(): number {
  let best = 1
  let bestCount = 0
  for (let stride = 1; stride <= Stride.Longest; stride++) {
    let count = 0
    for (let at = registers.position - Stride.Sample; at < registers.position; at++)
      count += +(byteAt(at) === byteAt(at - stride))
    if (count > bestCount + (bestCount >> 3)) {
      best = stride
      bestCount = count
    }
  }
  return best
}
