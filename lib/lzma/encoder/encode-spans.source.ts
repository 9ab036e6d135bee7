import { quotient } from '../../kernels/integers.source.js'
import { primeFinder } from '../finders/find-matches.source.js'
import { isLadder, skipUnmatched } from '../finders/ladder.source.js'
import { prepareThinning } from '../finders/rung.source.js'
import { resetModel } from '../model.source.js'
import { Distance, Length } from '../constants.js'
import { prepareBitPrices } from './bit-prices.source.js'
import { Lookahead, Shadow, Span } from './limits.js'
import { looksRandom } from './looks-random.source.js'
import { parseFast } from './parse-fast.source.js'
import { prepareGraph } from './parse-graph.source.js'
import { parseOptimally, parseThoroughly } from './parse-optimally.source.js'
import { expirePrices, refreshPrices } from './price-tables.source.js'
import { codeDecisions, prepareRangeEncoder, queue } from './range-encoder.source.js'
import { registers } from './registers.source.js'
import { prepareTally } from './rehearsal.source.js'
import { followPattern, followsPattern, isDense, judgeSpan } from './ruts.source.js'
import { writeLiteral, writeMatch } from './symbol-writer.source.js'

export function prepare(): void {
  prepareBitPrices()
  prepareGraph()
  prepareRangeEncoder()
  prepareTally()
  prepareThinning()
}

/** Starts the model afresh. */
export function resetEncoder(lc: number, lp: number, pb: number): void {
  resetModel(lc, lp, pb)
  expirePrices()
}

/** See `LzmaEncoder.encode`. */
export function encodeSpans(softLimit: number, hardLimit: number, stop: number): void {
  do {
    const fitting = quotient(hardLimit - registers.outputLength - Span.MaxTail, Span.MaxExpansion)
    const horizon = Math.max(
      1,
      Math.min(fitting, Math.min(Span.MaxHorizon, registers.end - registers.position)),
    )
    const start = registers.position
    const outputStart = registers.outputLength
    // The very first byte has nothing before it, not even for a rep.
    if (registers.position === 0) writeLiteral()
    else if (followsPattern()) followPattern(horizon)
    else if (registers.isOptimal === 0) parseFast(horizon, isDense())
    else {
      refreshPrices()
      if (registers.isThorough !== 0) parseThoroughly(horizon)
      else parseOptimally(horizon)
    }
    const decisions = queue.length
    codeDecisions()
    judgeSpan(registers.position - start, registers.outputLength - outputStart, decisions)
    // A span may go without a search, and the window will not wait for a finder that falls behind.
    while (primeFinder() !== 0) continue
  } while (
    registers.position < stop &&
    registers.outputLength < softLimit &&
    registers.logged < Shadow.FullLog
  )
}

/** Moves past the next few kilobytes, without coding them, if that would gain nothing. Returns their count. */
export function skipIncompressible(): number {
  const position = registers.position
  if (!isLadder() || registers.end - position < Lookahead.Full || !looksRandom(position)) return 0
  const count = skipUnmatched(position)
  registers.position = position + count
  return count
}

export function encodeEndMarker(): void {
  writeMatch(Length.Min, Distance.EndMarker)
  registers.position -= Length.Min
  codeDecisions()
}
