// Generated from search-tree.source.ts by `npm run generate`. Read and edit that file.
import { matchDistances } from './match-finder.js'
import { matchLengths } from './match-finder.js'
import type { Search } from './hashed-finder.js'

export const searchTree = /* @__PURE__ */ (() => {
  const matchLengths$$ = matchLengths
  const matchDistances$$ = matchDistances
  function searchTree(search: Search, position: number, slot: number, back: number, limit: number): void {
    const matchLengths$ = matchLengths$$
    const matchDistances$ = matchDistances$$
    const { links, inserts } = search
    const view = search.window.view
    const ringSize = search.ringSize | 0
    const stamp = (search.window.origin + position) | 0
    const knownBack = search.longestBack | 0
    const knownLength = search.longestStamp === ((stamp - 1) | 0) ? (search.longestLength - 1) | 0 : 0
    let smallerLink = slot << 1
    let largerLink = (smallerLink + 1) | 0
    let smallerLength = 0
    let largerLength = 0
    let smallerRest = ringSize
    let largerRest = ringSize
    let longestLength = 1
    let longestBack = 0
    for (let left = search.depth | 0; left > 0 && back >>> 0 < ringSize >>> 0; left = (left - 1) | 0) {
      const earlier = (position - back) | 0
      const node = (slot - back + (((slot - back) >> 31) & ringSize)) << 1
      const smallerChild = (stamp - links[node >>> 0]) | 0
      const largerChild = (stamp - links[(node + 1) >>> 0]) | 0
      const excess = (smallerLength - largerLength) | 0
      const known = back === knownBack ? knownLength : (largerLength + (excess & (excess >> 31))) | 0
      let further: number
      {
        // commonLength
        const view_1 = view
        const earlier_1 = (earlier + known) | 0
        const later_1 = (position + known) | 0
        const limit_1 = (limit - known) | 0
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
        further = (limit_1 + (excess_1 & (excess_1 >> 31))) | 0
      }
      const length = (known + further) | 0
      if (length > longestLength) {
        longestLength = length
        longestBack = back
        {
          // recordMatch
          const findings_1 = search
          const length_1 = length
          const back_1 = back
          if (length_1 > findings_1.bestLength) {
            matchLengths$[findings_1.count] = findings_1.bestLength = length_1
            matchDistances$[findings_1.count] = (back_1 - 1) | 0
            findings_1.count = (findings_1.count + 1) | 0
          }
        }
      }
      if (length === limit) {
        smallerRest = Math.min(smallerChild >>> 0, ringSize) | 0
        largerRest = Math.min(largerChild >>> 0, ringSize) | 0
        break
      }
      if (view.getUint8((earlier + length) | 0) < view.getUint8((position + length) | 0)) {
        if (inserts) {
          links[smallerLink >>> 0] = (stamp - back) | 0
        }
        smallerLink = (node + 1) | 0
        smallerLength = length
        back = largerChild
      } else {
        if (inserts) {
          links[largerLink >>> 0] = (stamp - back) | 0
        }
        largerLink = node
        largerLength = length
        back = smallerChild
      }
    }
    search.longestStamp = stamp
    search.longestBack = longestBack
    search.longestLength = longestLength
    if (inserts) {
      links[smallerLink >>> 0] = (stamp - smallerRest) | 0
      links[largerLink >>> 0] = (stamp - largerRest) | 0
    }
  }
  return searchTree
})()
