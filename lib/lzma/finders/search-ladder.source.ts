import { Column } from './batch.js'
import { commonLength, matchDistances, matchLengths } from './match-finder.js'

const candidates = /* @__PURE__ */ new Int32Array(32)

/**
 * Compares a position with its candidate from each rung, and keeps the matches that are longer than those
 * before. `cells` and `leadingColumns` are as in `Ladder`, and `firstRow` is the position's row. Hardly a branch here could be predicted,
 * so counts move by comparisons.
 */
export function searchLadder(
  cells: Int32Array,
  leadingColumns: number,
  firstRow: number,
  view: DataView,
  position: number,
  reach: number,
  limit: number,
): number {
  let row = firstRow | 0
  let leading = leadingColumns | 0
  let candidateCount = 0
  let previous = -1
  for (let column = 0; column < cells.length; column += Column.Size) {
    const cell = cells[column + row]
    if ((leading & 1) !== 0) row = cell
    else {
      candidates[candidateCount] = cell
      candidateCount += +(cell >>> 0 < reach >>> 0) & +(cell !== previous)
      previous = cell
    }
    leading >>= 1
  }

  // Touching all candidates first lets their cache misses overlap. The store keeps the loads alive.
  let touched = 0
  for (let i = 0; i < candidateCount; i++) touched |= view.getUint8(position - candidates[i] - 1)
  candidates[candidateCount] = touched

  let count = 0
  let bestLength = 1
  for (let i = 0; i < candidateCount; i++) {
    const distance = candidates[i]
    const length = commonLength(view, position - distance - 1, position, limit)
    const ifLonger = (bestLength - length) >> 31
    matchLengths[count] = length
    matchDistances[count] = distance
    count -= ifLonger
    bestLength += (length - bestLength) & ifLonger
  }
  return count
}
