import { pairAt } from '../../kernels/window.source.js'
import { Length } from '../constants.js'
import { findMatches } from '../finders/find-matches.source.js'
import { commonLength, matchDistances } from '../finders/matches.source.js'
import { model } from '../model.source.js'
import { writeSingleBytes } from './parse-fast.source.js'
import { registers } from './registers.source.js'
import { writeMatch } from './symbol-writer.source.js'

/** The distance, of the last four, that repeats the most bytes at `position`. It is -1 if none repeats two. */
function longestRep(position: number): number {
  let best = -1
  let bestLength = 1
  for (let rank = 0; rank < 4; rank++) {
    const rep = rank < 2 ? (rank === 0 ? model.rep0 : model.rep1) : rank === 2 ? model.rep2 : model.rep3
    const length = lengthAt(position, rep)
    if (length > bestLength) {
      best = rep
      bestLength = length
    }
  }
  return best
}

function lengthAt(position: number, distance: number): number {
  const length = commonLength(
    position - distance - 1,
    position,
    Math.min(Length.Max, registers.end - position),
  )
  return length
}

/** The distance of the longest match that a search at `position` finds, or -1. */
function longestMatch(position: number): number {
  const limit = Math.min(Length.Max, registers.end - position)
  if (limit < Length.Min) return -1
  const count = findMatches(position, limit)
  return count > 0 ? matchDistances[count - 1] : -1
}

/**
 * Covers the input with a chain of matches, and with as few literals as it can, whatever that costs. Where a
 * match would be followed by a literal, it ends a byte early, so that a match of two can cover the odd byte.
 */
export function parseChain(horizon: number): void {
  const stop = registers.position + horizon
  // A finder may not be asked about a position twice. No search here goes as far as the end of the span.
  let unsearched = 0
  let distance = -1
  while (registers.position < stop) {
    const position = registers.position
    // Two distances that take turns are the cheapest chain of all.
    if (distance === -1)
      distance = lengthAt(position, model.rep1) >= Length.Min ? model.rep1 : longestRep(position)
    let end = distance === -1 ? position : position + lengthAt(position, distance)
    if (position >= unsearched && (distance === -1 || (end < stop && longestRep(end) === -1))) {
      const found = longestMatch(position)
      if (found !== -1 && position + lengthAt(position, found) > end) {
        distance = found
        end = position + lengthAt(position, found)
      }
    }
    if (distance === -1) {
      writeSingleBytes(position + 1)
      continue
    }
    let next = -1
    if (end - position > Length.Min && end < stop && longestRep(end) === -1) {
      next = longestRep(end - 1)
      for (unsearched = end - 2; unsearched < end && next === -1; unsearched++) {
        next = longestMatch(unsearched)
        if (next !== -1 && pairAt(end - 2 - next) !== pairAt(end - 1)) next = -1
      }
      if (next !== -1) end--
    }
    writeMatch(end - position, distance)
    distance = next
  }
}
