import { byteAt, pairAt } from '../../kernels/window.source.js'
import { Length } from '../constants.js'
import { commonLength } from '../finders/matches.source.js'
import { writeSingleBytes } from './parse-fast.source.js'
import { registers } from './registers.source.js'
import { writeMatch } from './symbol-writer.source.js'

/** How a pattern shares the input between its two distances. */
export const enum Style {
  /** Whichever repeats more bytes. */
  Longer,
  /** The first wherever it can. The second only bridges the gaps. */
  Bridge,
}

function lengthAt(position: number, distance: number): number {
  const limit = Math.min(Length.Max, registers.end - position)
  const length = commonLength(position - distance - 1, position, limit)
  return length
}

/** Codes a span with matches at two distances only, which may be equal. Returns the length of the longest. */
export function parsePattern(horizon: number, first: number, second: number, style: number): number {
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
    const takesFirst = firstLength >= (style === Style.Bridge ? Length.Min : secondLength)
    let end = position + (takesFirst ? firstLength : secondLength)
    if (!takesFirst && style === Style.Bridge) {
      let resumed = position + Length.Min
      while (resumed < end && pairAt(resumed) !== pairAt(resumed - first - 1)) resumed++
      end = resumed
    }
    // Where the other distance has just one more byte, a byte less here lets a match of two replace a literal.
    const other = takesFirst ? second : first
    const isOneMore = pairAt(end - 1) === pairAt(end - other - 2) && byteAt(end + 1) !== byteAt(end - other)
    if (isOneMore && end - position > Length.Min && other !== (takesFirst ? first : second)) end--
    writeMatch(end - position, takesFirst ? first : second)
    longest = Math.max(longest, end - position)
  }
  return longest
}
