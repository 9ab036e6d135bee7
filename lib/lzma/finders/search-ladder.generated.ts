// Generated from search-ladder.source.ts by `npm run generate`. Read and edit that file.
import { Column } from './batch.js'
import { matchDistances } from './match-finder.js'
import { matchLengths } from './match-finder.js'

export const searchLadder = /* @__PURE__ */ (() => {
  const matchLengths$$ = matchLengths
  const matchDistances$$ = matchDistances
  const candidates = new Int32Array(32)
  function searchLadder(
    cells: Int32Array,
    leadingColumns: number,
    firstRow: number,
    view: DataView,
    position: number,
    reach: number,
    limit: number,
  ): number {
    const candidates$ = candidates
    const matchLengths$ = matchLengths$$
    const matchDistances$ = matchDistances$$
    let row = firstRow | 0
    let leading = leadingColumns | 0
    let candidateCount = 0
    let previous = -1
    for (let column = 0; column < cells.length; column = (column + Column.Size) | 0) {
      const cell = cells[(column + row) | 0]
      if ((leading & 1) !== 0) {
        row = cell
      } else {
        candidates$[candidateCount] = cell
        candidateCount = (candidateCount + (+(cell >>> 0 < reach >>> 0) & +(cell !== previous))) | 0
        previous = cell
      }
      leading >>= 1
    }
    let touched = 0
    for (let i = 0; i < candidateCount; i = (i + 1) | 0)
      touched |= view.getUint8((position - candidates$[i] - 1) | 0)
    candidates$[candidateCount] = touched
    let count = 0
    let bestLength = 1
    for (let i = 0; i < candidateCount; i = (i + 1) | 0) {
      const distance = candidates$[i]
      let length: number
      {
        // commonLength
        const view_1 = view
        const earlier_1 = (position - distance - 1) | 0
        const later_1 = position
        const limit_1 = limit
        let length_1 = 0
        let difference_1 = view_1.getInt32(earlier_1, true) ^ view_1.getInt32(later_1, true)
        while (difference_1 === 0 && length_1 < limit_1) {
          length_1 = (length_1 + 4) | 0
          difference_1 =
            view_1.getInt32((earlier_1 + length_1) | 0, true) ^
            view_1.getInt32((later_1 + length_1) | 0, true)
        }
        const excess_1 =
          (length_1 + ((32 - Math.clz32(~difference_1 & (difference_1 - 1))) >> 3) - limit_1) | 0
        length = (limit_1 + (excess_1 & (excess_1 >> 31))) | 0
      }
      const ifLonger = (bestLength - length) >> 31
      matchLengths$[count] = length
      matchDistances$[count] = distance
      count = (count - ifLonger) | 0
      bestLength = (bestLength + ((length - bestLength) & ifLonger)) | 0
    }
    return count
  }
  return searchLadder
})()
