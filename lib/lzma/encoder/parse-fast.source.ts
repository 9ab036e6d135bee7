import { quotient } from '../../kernels/integers.source.js'
import { fieldList, fields, scratch } from '../../kernels/language.source.js'
import { byteAt, pairAt } from '../../kernels/window.source.js'
import { Length } from '../constants.js'
import { findMatches } from '../finders/find-matches.source.js'
import { batchRows, candidates, listCandidates, probeAll } from '../finders/ladder.source.js'
import { commonLength, matchDistances, matchLengths } from '../finders/matches.source.js'
import { model } from '../model.source.js'
import { literalPrice, Price, rep0Price } from './bit-prices.source.js'
import { registers } from './registers.source.js'
import { writeLiteral, writeMatch, written } from './symbol-writer.source.js'

/** Rough prices, in 16ths of a bit. */
const enum Estimate {
  Literal = 84,
  /** What one more byte in a match is worth. It is less than a literal, as the next match might have covered it. */
  MatchedByte = 58,
  /** A match costs this, and some for each bit of its distance. */
  Match = 104,
  DistanceBit = 18,
  Rep = 96,
  OlderRep = 112,
  OldestRep = 128,
  /** How much better the next position's match must be, for a match to be given up. */
  Delay = 38,
  /** The most that a match gains from what its distance repeats after it. */
  MostCredit = 200,
  NoMatch = -0x10000,
}

/** Where a sample of literals is dear, as in hashes, the estimates for bytes rise, and shorter matches pay. */
const enum Sample {
  CountBits = 5,
  DearLiteral = 96,
  /** By this much beyond that, a byte more in a match is always worth a probe. */
  ProbeExcess = 30,
}

/** The more of the latest matches were reps, the cheaper the model has made those, and the dearer new distances. */
const enum Lean {
  /** In the unit of the estimates, if all were. */
  Most = 64,
  /** This many new distances are added, so that a few reps prove little. */
  Doubt = 8,
}

/** Where many matches are about equally far, the model would learn that, and make them cheaper. */
const enum Crowd {
  /** For each 16th of the latest matches whose distances have as many bits. */
  Discount = 7,
  /** One row in this many of the finder's batch is looked at. */
  RowStep = 127,
  /** This many other matches are added, so that a few prove little. */
  Doubt = 8,
}

const enum Word {
  Size = 4,
}

const habit = fields({ lean: 0 })

// By the leading zeros of a distance: how many of the latest rows had their best candidate there, and its estimate.
const crowds: Int32Array = fieldList(33)
const matchPrices: Int32Array = scratch(Int32Array, 33)

/**
 * Takes the match that is worth the most by a rough estimate, unless the next position offers a better one.
 * `isDense`: the input has been shrinking so little that literals are worth a look.
 */
export function parseFast(horizon: number, isDense: boolean): void {
  const excess = isDense ? Math.max(0, sampleLiteralPrice(horizon) - Sample.DearLiteral) : 0
  const literal = Estimate.Literal + excess + (excess >> 1)
  const byteWorth = Estimate.MatchedByte + (excess >> 1)
  const lean = habit.lean
  probeAll(+(excess > Sample.ProbeExcess))
  estimateMatches()
  const matchesBefore = written.matches
  const repsBefore = written.reps
  let position = registers.position
  const stop = position + horizon

  // The best match at `position`; its length is 0 if there is none.
  let worth = 0
  let length = 0
  let distance = 0
  // The same for the position before, if that match is still a choice.
  let heldWorth = 0
  let heldLength = 0
  let heldDistance = 0

  /** Keeps a match if it beats both literals and the best so far, without a branch to mispredict. */
  function consider(newLength: number, newDistance: number, price: number): void {
    const gain = newLength * byteWorth - price - worth
    const ifBetter = (-gain & (price - newLength * literal)) >> 31
    worth += gain & ifBetter
    length += (newLength - length) & ifBetter
    distance += (newDistance - distance) & ifBetter
  }

  /** A match that is too short to pay may yet bring a distance that goes on after one byte. */
  function considerResuming(first: number, found: number, limit: number): void {
    const resumed = position + first + 1
    if (first + Length.Min < limit && pairAt(resumed - found - 1) === pairAt(resumed)) {
      const second = commonLength(resumed - found - 1, resumed, limit - first - 1)
      const credit = Math.min(second * literal - Estimate.Rep + lean, Estimate.MostCredit)
      consider(first, found, matchPrices[Math.clz32(found)] - credit)
    }
  }

  /** In a row of 32-bit numbers only the upper halves may repeat, and the finder sees no pairs. From then on they are reps. */
  function considerHalfWord(limit: number): void {
    const pair = pairAt(position)
    if (position >= Word.Size && limit >= Word.Size + Length.Min) {
      if (pair === pairAt(position - Word.Size) && pair === pairAt(position + Word.Size))
        consider(Length.Min, Word.Size - 1, Estimate.Rep)
    }
  }

  function considerRep(rep: number, price: number, limit: number): void {
    if (pairAt(position - rep - 1) === pairAt(position)) {
      const repLength = commonLength(position - rep - 1, position, limit)
      consider(repLength, rep, price)
    }
  }

  /** The last distance may also cover the best match but for one byte. Then the first part has the worth of all. */
  function considerLastRep(limit: number): void {
    const rep = model.rep0
    if (pairAt(position - rep - 1) === pairAt(position)) {
      const first = commonLength(position - rep - 1, position, limit)
      const price = Estimate.Rep - lean
      if (length > first + Length.Min) {
        const resumed = position + first + 1
        const second = commonLength(resumed - rep - 1, resumed, length - first - 1)
        const total = (first + 1 + second) * byteWorth - 2 * price - literal
        if (second >= Length.Min && total > worth) {
          worth = total
          length = first
          distance = rep
        }
      }
      consider(first, rep, price)
    }
  }

  while (position < stop) {
    worth = Estimate.NoMatch
    length = 0
    let isRep = false
    const limit = Math.min(Length.Max, registers.end - position)
    if (limit >= Length.Min) {
      const count = findMatches(position, limit)
      for (let i = 0; i < count; i++) {
        const found = matchDistances[i]
        consider(matchLengths[i], found, matchPrices[Math.clz32(found)])
      }
      if (isDense && length === 0) {
        if (count === 0) considerHalfWord(limit)
        else considerResuming(matchLengths[count - 1], matchDistances[count - 1], limit)
      }
      const newWorth = worth
      considerLastRep(limit)
      considerRep(model.rep1, Estimate.OlderRep - lean, limit)
      considerRep(model.rep2, Estimate.OldestRep, limit)
      considerRep(model.rep3, Estimate.OldestRep, limit)
      isRep = worth > newWorth
    }

    if (heldLength > 0 && worth <= heldWorth + Estimate.Delay) {
      writeUpToMatch(position - 1, heldLength, heldDistance)
      position += heldLength - 1
      heldLength = 0
    } else if (length > 0 && (isRep || length >= registers.niceLen || position + 1 === stop)) {
      writeUpToMatch(position, length, distance)
      position += length
      heldLength = 0
    } else {
      heldWorth = worth
      heldLength = length
      heldDistance = distance
      position++
    }
  }
  writeSingleBytes(position)
  updateLean(written.reps - repsBefore, written.matches - matchesBefore)
}

/** Fills {@link matchPrices} for a span, and lets the earlier spans count for less. */
function estimateMatches(): void {
  for (let row = 0; row < batchRows(); row += Crowd.RowStep) {
    const count = listCandidates(row, registers.dictSize)
    if (count > 0) crowds[Math.clz32(candidates[count - 1])]++
  }
  let total = Crowd.Doubt
  for (let zeros = 0; zeros <= 32; zeros++) total += crowds[zeros]
  for (let zeros = 0; zeros <= 32; zeros++) {
    const discount = quotient(crowds[zeros] << 4, total) * Crowd.Discount
    matchPrices[zeros] = Estimate.Match + habit.lean + (32 - zeros) * Estimate.DistanceBit - discount
    crowds[zeros] -= (crowds[zeros] + 3) >> 2
  }
}

/** Takes in how many reps and new distances a span had. */
function updateLean(reps: number, matches: number): void {
  habit.lean = (habit.lean + quotient(reps * Lean.Most, reps + matches + Lean.Doubt)) >> 1
}

/** What a literal costs in the span, on average over some of its bytes and in the unit of the estimates. */
function sampleLiteralPrice(horizon: number): number {
  let sum = 0
  for (let i = 0; i < 1 << Sample.CountBits; i++) {
    // Even steps could fall on the same column of a table each time.
    const offset = Math.min(horizon - 1, ((i * horizon) >> Sample.CountBits) + (i & 7))
    sum += literalPrice(0, registers.position + offset, 0) >> Sample.CountBits
  }
  return sum >> (Price.Shift + 1)
}

/** Writes what is left before a match, and the match. That may turn out to start earlier than it was found. */
function writeUpToMatch(foundAt: number, length: number, distance: number): void {
  const end = foundAt + length
  let start = foundAt
  if (start > registers.position) {
    const earliest = Math.max(registers.position, Math.max(end - Length.Max, distance + 1))
    while (start > earliest && byteAt(start - 1) === byteAt(start - distance - 2)) start--
    writeSingleBytes(start)
  }
  writeMatch(end - start, distance)
}

/** Writes each byte up to `end` as a literal, or as a short rep where that is cheaper. */
export function writeSingleBytes(end: number): void {
  const rep0 = model.rep0
  for (let position = registers.position; position < end; position++) {
    const isRepeated = byteAt(position) === byteAt(position - rep0 - 1)
    if (isRepeated && rep0Price(model.state, position, 0) <= literalPrice(model.state, position, rep0))
      writeMatch(1, rep0)
    else writeLiteral()
  }
}
