import { pairAt } from '../../kernels/window.source.js'
import { Length } from '../constants.js'
import { findMatches } from '../finders/find-matches.source.js'
import { commonLength, matchDistances, matchLengths } from '../finders/matches.source.js'
import { model } from '../model.source.js'
import { registers } from './registers.source.js'
import { writeLiteral, writeMatch } from './symbol-writer.source.js'

/** Rough prices, in quarters of a bit. */
const enum Estimate {
  Literal = 23,
  /** A match costs this, and its distance's bits. */
  Match = 26,
  Rep = 24,
  OlderRep = 28,
  OldestRep = 32,
  /** What the next position must save on top, for a match to be given up. */
  Delay = 12,
}

/** Takes the match that saves the most by a rough estimate, unless the next position offers a better one. */
export function parseFast(horizon: number): void {
  let position = registers.position
  const stop = position + horizon

  // The best match at `position`, and what it saves over literals.
  let saving = 0
  let length = 0
  let distance = 0
  // The same for the position before, if its symbol is not written yet.
  let heldSaving = 0
  let heldLength = 0
  let heldDistance = 0

  /** Keeps a match if it saves more than the best so far, without a branch to mispredict. */
  function consider(newLength: number, newDistance: number, price: number): void {
    const gain = newLength * Estimate.Literal - price - saving
    const ifBetter = (0 - gain) >> 31
    saving += gain & ifBetter
    length += (newLength - length) & ifBetter
    distance += (newDistance - distance) & ifBetter
  }

  function considerRep(rep: number, price: number, limit: number): void {
    if (pairAt(position - rep - 1) === pairAt(position)) {
      const repLength = commonLength(position - rep - 1, position, limit)
      consider(repLength, rep, price)
    }
  }

  function weigh(limit: number): void {
    const count = findMatches(position, limit)
    for (let i = 0; i < count; i++) {
      const found = matchDistances[i]
      consider(matchLengths[i], found, Estimate.Match + ((32 - Math.clz32(found)) << 2))
    }
    considerRep(model.rep0, Estimate.Rep, limit)
    considerRep(model.rep1, Estimate.OlderRep, limit)
    considerRep(model.rep2, Estimate.OldestRep, limit)
    considerRep(model.rep3, Estimate.OldestRep, limit)
  }

  while (position < stop) {
    saving = 0
    if (position + Length.Min <= registers.end) weigh(Math.min(Length.Max, registers.end - position))

    if (heldSaving > 0 && saving <= heldSaving + Estimate.Delay) {
      writeMatch(heldLength, heldDistance)
      position += heldLength - 1
      heldSaving = 0
      continue
    }
    if (heldSaving > 0 || saving === 0) writeLiteral()
    heldSaving = saving
    heldLength = length
    heldDistance = distance
    position++
    if (saving > 0 && (length >= registers.niceLen || position === stop)) {
      writeMatch(length, distance)
      position += length - 1
      heldSaving = 0
    }
  }
}
