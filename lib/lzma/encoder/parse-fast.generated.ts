// Generated from parse-fast.source.ts by `npm run generate`. Read and edit that file.
import { Length } from '../constants.js'
import { matchDistances } from '../finders/match-finder.js'
import { matchLengths } from '../finders/match-finder.js'
import type { ParserParts } from './parser.js'

const enum Estimate {
  Literal = 23,
  Match = 26,
  Rep = 24,
  OlderRep = 28,
  OldestRep = 32,
  Delay = 12,
}

export const parseFast = /* @__PURE__ */ (() => {
  const matchDistances$$ = matchDistances
  const matchLengths$$ = matchLengths
  function parseFast(parts: ParserParts, horizon: number): void {
    const matchDistances$ = matchDistances$$
    const matchLengths$ = matchLengths$$
    const model = parts.model
    const finder = parts.finder
    const writer = parts.writer
    const niceLen = parts.niceLen | 0
    const view = parts.window.view
    const inputEnd = parts.window.end | 0
    const stop = (parts.window.position + horizon) | 0
    let position = parts.window.position | 0
    let saving = 0
    let length = 0
    let distance = 0
    let heldSaving = 0
    let heldLength = 0
    let heldDistance = 0
    while (position < stop) {
      saving = 0
      if (((position + Length.Min) | 0) <= inputEnd) {
        {
          // weigh
          const limit_1 = Math.min(Length.Max, (inputEnd - position) | 0)
          const count_1 = finder.find(position, limit_1)
          for (let i_1 = 0; i_1 < count_1; i_1 = (i_1 + 1) | 0) {
            const found_1 = matchDistances$[i_1]
            {
              // consider
              const newLength_2 = matchLengths$[i_1]
              const newDistance_2 = found_1
              const price_2 = (Estimate.Match + ((32 - Math.clz32(found_1)) << 2)) | 0
              const gain_2 = (Math.imul(newLength_2, Estimate.Literal) - price_2 - saving) | 0
              const ifBetter_2 = (0 - gain_2) >> 31
              saving = (saving + (gain_2 & ifBetter_2)) | 0
              length = (length + ((newLength_2 - length) & ifBetter_2)) | 0
              distance = (distance + ((newDistance_2 - distance) & ifBetter_2)) | 0
            }
          }
          {
            // considerRep
            const rep_2 = model.rep0
            const price_2 = Estimate.Rep
            const limit_2 = limit_1
            if (view.getUint16((position - rep_2 - 1) | 0, true) === view.getUint16(position, true)) {
              let repLength_2: number
              {
                // commonLength
                const view_3 = view
                const earlier_3 = (position - rep_2 - 1) | 0
                const later_3 = position
                const limit_3 = limit_2
                let length_3 = 0
                let difference_3 = view_3.getInt32(earlier_3, true) ^ view_3.getInt32(later_3, true)
                while (difference_3 === 0 && length_3 < limit_3) {
                  length_3 = (length_3 + 4) | 0
                  difference_3 =
                    view_3.getInt32((earlier_3 + length_3) | 0, true) ^
                    view_3.getInt32((later_3 + length_3) | 0, true)
                }
                const excess_3 =
                  (length_3 + ((32 - Math.clz32(~difference_3 & (difference_3 - 1))) >> 3) - limit_3) | 0
                repLength_2 = (limit_3 + (excess_3 & (excess_3 >> 31))) | 0
              }
              {
                // consider
                const newLength_3 = repLength_2
                const newDistance_3 = rep_2
                const price_3 = price_2
                const gain_3 = (Math.imul(newLength_3, Estimate.Literal) - price_3 - saving) | 0
                const ifBetter_3 = (0 - gain_3) >> 31
                saving = (saving + (gain_3 & ifBetter_3)) | 0
                length = (length + ((newLength_3 - length) & ifBetter_3)) | 0
                distance = (distance + ((newDistance_3 - distance) & ifBetter_3)) | 0
              }
            }
          }
          {
            // considerRep
            const rep_2 = model.rep1
            const price_2 = Estimate.OlderRep
            const limit_2 = limit_1
            if (view.getUint16((position - rep_2 - 1) | 0, true) === view.getUint16(position, true)) {
              let repLength_2: number
              {
                // commonLength
                const view_3 = view
                const earlier_3 = (position - rep_2 - 1) | 0
                const later_3 = position
                const limit_3 = limit_2
                let length_3 = 0
                let difference_3 = view_3.getInt32(earlier_3, true) ^ view_3.getInt32(later_3, true)
                while (difference_3 === 0 && length_3 < limit_3) {
                  length_3 = (length_3 + 4) | 0
                  difference_3 =
                    view_3.getInt32((earlier_3 + length_3) | 0, true) ^
                    view_3.getInt32((later_3 + length_3) | 0, true)
                }
                const excess_3 =
                  (length_3 + ((32 - Math.clz32(~difference_3 & (difference_3 - 1))) >> 3) - limit_3) | 0
                repLength_2 = (limit_3 + (excess_3 & (excess_3 >> 31))) | 0
              }
              {
                // consider
                const newLength_3 = repLength_2
                const newDistance_3 = rep_2
                const price_3 = price_2
                const gain_3 = (Math.imul(newLength_3, Estimate.Literal) - price_3 - saving) | 0
                const ifBetter_3 = (0 - gain_3) >> 31
                saving = (saving + (gain_3 & ifBetter_3)) | 0
                length = (length + ((newLength_3 - length) & ifBetter_3)) | 0
                distance = (distance + ((newDistance_3 - distance) & ifBetter_3)) | 0
              }
            }
          }
          {
            // considerRep
            const rep_2 = model.rep2
            const price_2 = Estimate.OldestRep
            const limit_2 = limit_1
            if (view.getUint16((position - rep_2 - 1) | 0, true) === view.getUint16(position, true)) {
              let repLength_2: number
              {
                // commonLength
                const view_3 = view
                const earlier_3 = (position - rep_2 - 1) | 0
                const later_3 = position
                const limit_3 = limit_2
                let length_3 = 0
                let difference_3 = view_3.getInt32(earlier_3, true) ^ view_3.getInt32(later_3, true)
                while (difference_3 === 0 && length_3 < limit_3) {
                  length_3 = (length_3 + 4) | 0
                  difference_3 =
                    view_3.getInt32((earlier_3 + length_3) | 0, true) ^
                    view_3.getInt32((later_3 + length_3) | 0, true)
                }
                const excess_3 =
                  (length_3 + ((32 - Math.clz32(~difference_3 & (difference_3 - 1))) >> 3) - limit_3) | 0
                repLength_2 = (limit_3 + (excess_3 & (excess_3 >> 31))) | 0
              }
              {
                // consider
                const newLength_3 = repLength_2
                const newDistance_3 = rep_2
                const price_3 = price_2
                const gain_3 = (Math.imul(newLength_3, Estimate.Literal) - price_3 - saving) | 0
                const ifBetter_3 = (0 - gain_3) >> 31
                saving = (saving + (gain_3 & ifBetter_3)) | 0
                length = (length + ((newLength_3 - length) & ifBetter_3)) | 0
                distance = (distance + ((newDistance_3 - distance) & ifBetter_3)) | 0
              }
            }
          }
          {
            // considerRep
            const rep_2 = model.rep3
            const price_2 = Estimate.OldestRep
            const limit_2 = limit_1
            if (view.getUint16((position - rep_2 - 1) | 0, true) === view.getUint16(position, true)) {
              let repLength_2: number
              {
                // commonLength
                const view_3 = view
                const earlier_3 = (position - rep_2 - 1) | 0
                const later_3 = position
                const limit_3 = limit_2
                let length_3 = 0
                let difference_3 = view_3.getInt32(earlier_3, true) ^ view_3.getInt32(later_3, true)
                while (difference_3 === 0 && length_3 < limit_3) {
                  length_3 = (length_3 + 4) | 0
                  difference_3 =
                    view_3.getInt32((earlier_3 + length_3) | 0, true) ^
                    view_3.getInt32((later_3 + length_3) | 0, true)
                }
                const excess_3 =
                  (length_3 + ((32 - Math.clz32(~difference_3 & (difference_3 - 1))) >> 3) - limit_3) | 0
                repLength_2 = (limit_3 + (excess_3 & (excess_3 >> 31))) | 0
              }
              {
                // consider
                const newLength_3 = repLength_2
                const newDistance_3 = rep_2
                const price_3 = price_2
                const gain_3 = (Math.imul(newLength_3, Estimate.Literal) - price_3 - saving) | 0
                const ifBetter_3 = (0 - gain_3) >> 31
                saving = (saving + (gain_3 & ifBetter_3)) | 0
                length = (length + ((newLength_3 - length) & ifBetter_3)) | 0
                distance = (distance + ((newDistance_3 - distance) & ifBetter_3)) | 0
              }
            }
          }
        }
      }
      if (heldSaving > 0 && saving <= ((heldSaving + Estimate.Delay) | 0)) {
        writer.match(heldLength, heldDistance)
        position = (position + ((heldLength - 1) | 0)) | 0
        heldSaving = 0
        continue
      }
      if (heldSaving > 0 || saving === 0) {
        writer.literal()
      }
      heldSaving = saving
      heldLength = length
      heldDistance = distance
      position = (position + 1) | 0
      if (saving > 0 && (length >= niceLen || position === stop)) {
        writer.match(length, distance)
        position = (position + ((length - 1) | 0)) | 0
        heldSaving = 0
      }
    }
  }
  return parseFast
})()
