// Looks for the pattern that would code the next input most cheaply.
import { quotient } from '../../kernels/integers.source.js'
import { fields, scratch } from '../../kernels/language.source.js'
import { byteAt } from '../../kernels/window.source.js'
import { Distance, Length } from '../constants.js'
import { batchRows, candidates, listCandidates } from '../finders/ladder.source.js'
import { Hash } from '../finders/matches.source.js'
import { model } from '../model.source.js'
import { findFarDistance } from './far-distance.source.js'
import { Style } from './parse-pattern.source.js'
import { registers } from './registers.source.js'
import { rehearse, rehearsed } from './rehearsal.source.js'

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

/** The last pattern that has won a search, with its estimated cost and its longest match. */
export const pattern = fields({
  first: 0,
  second: 0,
  style: 0,
  cost: 0,
  longest: 0,
  /** 1 if the last search has replaced it by another. */
  isChanged: 0,
})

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

/** Compares the estimate for the pattern in use with what it has really `cost`, and blames the literals. */
export function correctEstimates(cost: number): void {
  rehearse(Decisions.Full, pattern.first, pattern.second, pattern.style)
  if (rehearsed.literals * Literals.BitsToBlame > rehearsed.cost)
    contest.surcharge =
      (contest.surcharge +
        Math.min(quotient(Math.max(0, cost - rehearsed.cost) << 4, rehearsed.literals), 128)) >>
      1
}

/** Returns whether it has put into {@link pattern} one that costs less than `costToBeat`. */
export function findPattern(costToBeat: number, hasFewDistances: boolean): boolean {
  const count = nominate()
  openContest(costToBeat)
  // Where the parser needs many distances, a short rehearsal with one has to come close to it.
  if (!hasFewDistances) contest.shortCost = costToBeat + (costToBeat >> 2)
  for (let i = 0; i < count; i++) tryPattern(nominees[i], nominees[i], Style.Longer)
  const bestAlone = contest.favourite
  // The commonest distance is most often the length of a record.
  for (let i = 1; i < count && (hasFewDistances || bestAlone !== -1); i++) tryPairs(nominees[0], nominees[i])
  for (let i = 1; i < count && bestAlone !== -1 && bestAlone !== nominees[0]; i++) {
    if (nominees[i] !== bestAlone) tryPairs(bestAlone, nominees[i])
  }
  return contest.bar !== Bar.None
}

/**
 * Returns whether the pattern will cost at most `most` on the input that comes next, if need be with another distance
 * in the place of one of its own. Those change when a counter gains a digit, or with a leap year.
 */
export function refitPattern(most: number): boolean {
  const first = pattern.first
  const second = pattern.second
  const style = pattern.style
  rehearse(Decisions.Full, first, second, style)
  openContest(Math.min(most, estimate() - (estimate() >> 2)))
  if (estimate() <= most) return true
  const count = nominate()
  for (let i = 0; i < count; i++) {
    if (nominees[i] === first || nominees[i] === second) continue
    tryPattern(nominees[i], first === second ? nominees[i] : second, style)
    if (first !== second) tryPattern(first, nominees[i], style)
  }
  return contest.bar !== Bar.None
}

function openContest(costToBeat: number): void {
  contest.cost = costToBeat
  contest.bar = Bar.None
  contest.shortCost = 4 * costToBeat
  contest.favourite = -1
  pattern.isChanged = 0
  contest.losses = 0
}

function tryPairs(one: number, other: number): void {
  tryPattern(one, other, Style.Longer)
  tryPattern(one, other, Style.Bridge)
  tryPattern(other, one, Style.Bridge)
  // From here on, some bits of a new distance cannot be learnt.
  if (Math.min(one, other) >= Distance.FirstAligned) return
  tryPattern(Math.max(one, other), Math.min(one, other), Style.Longer + Style.SecondIsNew)
  tryPattern(Math.max(one, other), Math.min(one, other), Style.Bridge + Style.SecondIsNew)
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
  // Matches of the greatest length mean that a copy comes next, which the parser does as well.
  if (estimate() >= contest.cost || handicapped >= contest.bar || rehearsed.longest === Length.Max) return
  contest.losses = 0
  // The later patterns have rarer distances, and must be clearly better.
  contest.bar = handicapped - (handicapped >> 5)
  if (pattern.first !== first || pattern.second !== second || pattern.style !== style) pattern.isChanged = 1
  pattern.first = first
  pattern.second = second
  pattern.style = style
  pattern.cost = estimate()
  pattern.longest = rehearsed.longest
}

/** Lists the most promising distances, the commonest first, and returns their count. */
function nominate(): number {
  poll()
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
    count++
  }
  return count
}

/** Whether much of the latest input repeats at one distance, as records of one length do. */
export function hasCommonDistance(): boolean {
  poll()
  const best = mostVoted()
  return 1000 * votes[best] > Poll.CommonShare * (batchRows() >> Poll.GroupBits)
}

/** Has a sample of the finder's latest rows vote for their candidates. A far distance that they lack gets votes too. */
function poll(): void {
  const reach = Math.min(registers.position, registers.dictSize)
  for (let slot = 0; slot < Poll.Size; slot++) votes[slot] = 0
  for (let group = 0; group < batchRows() >> Poll.GroupBits; group++) {
    // Even steps could fall on the same column of a table each time.
    const row = (group << Poll.GroupBits) + (Math.imul(group, Hash.Multiplier) >>> (32 - Poll.GroupBits))
    const found = listCandidates(row, reach)
    for (let i = 0; i < found; i++) vote(candidates[i], 1)
  }
  const far = findFarDistance(reach)
  if (far !== -1) vote(far, 2 * Poll.Known)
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
