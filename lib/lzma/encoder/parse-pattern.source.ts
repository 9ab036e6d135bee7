import { byteAt, pairAt } from '../../kernels/window.source.js'
import { Length } from '../constants.js'
import { lengthAt } from '../finders/matches.source.js'
import { writeSingleBytes } from './parse-fast.source.js'
import { registers } from './registers.source.js'
import { writeMatchAs } from './symbol-writer.source.js'

/** How a pattern shares the input between its two distances. */
export const enum Style {
  /** Whichever repeats more bytes. */
  Longer = 0,
  /** The first wherever it can. The second only bridges the gaps. */
  Bridge = 1,
  /**
   * Added to one of those: the second is always written as a new distance. A near one costs next to nothing, and the
   * model keeps the lengths of reps apart from those of new distances, so that it can learn one length for each.
   */
  SecondIsNew = 2,
}

/** Codes a span with matches at two distances only, which may be equal. Returns the longest that either had, used or not. */
export function parsePattern(horizon: number, first: number, second: number, style: number): number {
  const isBridge = (style & Style.Bridge) !== 0
  let longest = 0
  const stop = registers.position + horizon
  while (registers.position < stop) {
    const position = registers.position
    const firstLength = lengthAt(position, first)
    const secondLength = second === first ? 0 : lengthAt(position, second)
    if (Math.max(firstLength, secondLength) < Length.Min) {
      writeSingleBytes(position + 1)
      continue
    }
    const takesFirst = firstLength >= (isBridge ? Length.Min : secondLength)
    let end = position + (takesFirst ? firstLength : secondLength)
    if (!takesFirst && isBridge) {
      let resumed = position + Length.Min
      while (resumed < end && pairAt(resumed) !== pairAt(resumed - first - 1)) resumed++
      end = resumed
    }
    // Where the other distance has just one more byte, a byte less here lets a match of two replace a literal.
    const other = takesFirst ? second : first
    const isOneMore = pairAt(end - 1) === pairAt(end - other - 2) && byteAt(end + 1) !== byteAt(end - other)
    if (isOneMore && end - position > Length.Min && second !== first) end--
    writeMatchAs(end - position, takesFirst ? first : second, +(!takesFirst && style >= Style.SecondIsNew))
    longest = Math.max(longest, Math.max(firstLength, secondLength))
  }
  return longest
}
