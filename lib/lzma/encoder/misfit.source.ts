// Watches a pattern in use for signs that the data no longer fits it: the finder has matches that it lacks, or its
// cost has jumped.
import { fields } from '../../kernels/language.source.js'
import { byteAt } from '../../kernels/window.source.js'
import { Length } from '../constants.js'
import { findMatches } from '../finders/find-matches.source.js'
import { matchLengths } from '../finders/matches.source.js'
import { pattern } from './pattern-search.source.js'
import { registers } from './registers.source.js'

/** The finder's longest match at the start of each span is a sample of what the parser could have. */
const enum Missed {
  /** A match that is this much beyond twice the longest of the rehearsal, as at the start of a copy, is enough. */
  Length = 24,
  /** Otherwise it counts by its bytes that neither distance repeats, beyond those that would pay for it. */
  PayingBytes = 2,
  /** The most that may add up. Each span takes half a byte off. */
  MostBytes = 16,
}

const enum Jump {
  /** This many bits beyond twice the usual cost are a jump. */
  Bits = 192,
  /** In so many bytes after a change, the model is still learning. */
  Grace = 1024,
}

const misfit = fields({
  missedHalves: 0,
  /** The recent bits beyond the allowed. */
  excess: 0,
  graceLeft: 0,
})

/** Due when a pattern takes over, or has been found to fit after all. */
export function forgetMisfit(): void {
  misfit.missedHalves = 0
  misfit.excess = 0
  misfit.graceLeft = Jump.Grace
}

/** Due once before each span. Whether the pattern is missing too many of the finder's matches. */
export function missesMatches(): boolean {
  const position = registers.position
  if (registers.end - position < Length.Max) return false
  const count = findMatches(position, Length.Max)
  const length = count > 0 ? matchLengths[count - 1] : 0
  let missed = -Missed.PayingBytes
  for (let at = position; at < position + length; at++)
    missed += +(
      byteAt(at) !== byteAt(at - pattern.first - 1) && byteAt(at) !== byteAt(at - pattern.second - 1)
    )
  misfit.missedHalves = Math.max(0, misfit.missedHalves + 2 * Math.max(0, missed) - 1)
  const isFarLonger = length > 2 * pattern.longest + Missed.Length || length === Length.Max
  return isFarLonger || misfit.missedHalves > 2 * Missed.MostBytes
}

/** Due once after each span. `usualCost` is in bits for 1 KiB of input. */
export function hasCostJumped(input: number, output: number, usualCost: number): boolean {
  if (misfit.graceLeft > 0) misfit.graceLeft -= input
  else misfit.excess = Math.max(0, misfit.excess + (output << 3) - ((2 * usualCost * input) >> 10))
  return misfit.excess > Jump.Bits
}
