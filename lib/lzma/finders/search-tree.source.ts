import type { Search } from './hashed-finder.js'
import { commonLength, recordMatch } from './match-finder.js'

/**
 * The positions of each hash form a tree that is sorted by their bytes and has the latest on top. A search
 * therefore meets the nearest match of every length. Inserting splits the tree along the search's path into
 * the smaller and the larger positions, which become the new top's two children.
 */
export function searchTree(
  search: Search,
  position: number,
  slot: number,
  back: number,
  limit: number,
): void {
  const { links, inserts } = search
  const view = search.window.view
  const ringSize = search.ringSize | 0
  const stamp = (search.window.origin + position) | 0
  // The longest match of the position before, less its first byte, need not be compared again.
  const knownBack = search.longestBack | 0
  const knownLength = search.longestStamp === ((stamp - 1) | 0) ? search.longestLength - 1 : 0
  // Where the next smaller and larger node go, and how many bytes all nodes in between have in common.
  let smallerLink = slot << 1
  let largerLink = smallerLink + 1
  let smallerLength = 0
  let largerLength = 0
  let smallerRest = ringSize
  let largerRest = ringSize
  let longestLength = 1
  let longestBack = 0

  for (let left = search.depth | 0; left > 0 && back >>> 0 < ringSize >>> 0; left--) {
    const earlier = position - back
    const node = (slot - back + (((slot - back) >> 31) & ringSize)) << 1
    // Both children are fetched while the bytes are, not after them.
    const smallerChild = (stamp - links[node >>> 0]) | 0
    const largerChild = (stamp - links[(node + 1) >>> 0]) | 0
    const excess = smallerLength - largerLength
    const known = back === knownBack ? knownLength : largerLength + (excess & (excess >> 31))
    const further = commonLength(view, earlier + known, position + known, limit - known)
    const length = known + further
    if (length > longestLength) {
      longestLength = length
      longestBack = back
      recordMatch(search, length, back)
    }
    if (length === limit) {
      // The new position takes this one's place. Capping keeps a link that is handed on from ever wrapping.
      smallerRest = Math.min(smallerChild >>> 0, ringSize) | 0
      largerRest = Math.min(largerChild >>> 0, ringSize) | 0
      break
    }
    if (view.getUint8(earlier + length) < view.getUint8(position + length)) {
      if (inserts) links[smallerLink >>> 0] = stamp - back
      smallerLink = node + 1
      smallerLength = length
      back = largerChild
    } else {
      if (inserts) links[largerLink >>> 0] = stamp - back
      largerLink = node
      largerLength = length
      back = smallerChild
    }
  }
  search.longestStamp = stamp
  search.longestBack = longestBack
  search.longestLength = longestLength
  if (inserts) {
    links[smallerLink >>> 0] = stamp - smallerRest
    links[largerLink >>> 0] = stamp - largerRest
  }
}
