// Walks along the links of a chain or a tree. Each is given the position, its slot in the ring (or the slot it
// would have, which may be up to one ring too large), how far back the first node is, and the longest length.
import { isBelow, lesser } from '../../kernels/integers.source.js'
import { fields } from '../../kernels/language.source.js'
import { byteAt } from '../../kernels/window.source.js'
import { HashedTable } from '../encoder/limits.js'
import { registers } from '../encoder/registers.source.js'
import { commonLength, matchDistances, matchLengths, tables } from './matches.source.js'

/** The state of a hashed finder. */
export const search = fields({
  isTree: 0,
  hashLength: 0,
  niceLen: 0,
  depth: 0,
  /** The heads have `2 ** bits` entries. */
  bits: 0,
  /** The links are a ring, with one for each position in a chain, or two in a tree. */
  ringSize: 0,
  /** The stamp of the first position that is not inserted, and its slot in the ring. */
  nextStamp: 0,
  nextSlot: 0,
  /** Whether the position is linked in, or only looked for. */
  inserts: 0,
  /** The matches that are recorded so far. */
  count: 0,
  bestLength: 0,
  /** The longest match of the last walk, and the stamp of its position. */
  longestStamp: 0,
  longestBack: 0,
  longestLength: 0,
  /** Has no meaning: storing what was fetched ahead keeps the engine from dropping the loads. */
  fetched: 0,
})

/**
 * Adds the match `back` bytes earlier, if it is the longest so far.
 * @inline
 */
export function recordMatch(length: number, back: number): void {
  if (length > search.bestLength) {
    search.bestLength = length
    matchLengths[search.count] = length
    matchDistances[search.count] = back - 1
    search.count++
  }
}

export function slotBefore(slot: number, back: number, ringSize: number): number {
  return slot - back + (((slot - back) >> 31) & ringSize)
}

/** Each position links to the one before it with the same hash. Inserting is cheap; searching is not. */
export function searchChain(position: number, slot: number, back: number, limit: number): void {
  const links = tables[HashedTable.Links]
  const ringSize = search.ringSize
  const stamp = (registers.origin + position) | 0
  if (search.inserts !== 0) links[slot] = stamp - back
  for (let left = search.depth; left > 0 && isBelow(back, ringSize) && search.bestLength < limit; left--) {
    const earlier = position - back
    if (byteAt(earlier + search.bestLength) === byteAt(position + search.bestLength)) {
      const length = commonLength(earlier, position, limit)
      recordMatch(length, back)
    }
    back = (stamp - links[slotBefore(slot, back, ringSize)]) | 0
  }
}

/**
 * The positions of each hash form a tree that is sorted by their bytes and has the latest on top. A search
 * therefore meets the nearest match of every length. Inserting splits the tree along the search's path into
 * the smaller and the larger positions, which become the new top's two children.
 */
export function searchTree(position: number, slot: number, back: number, limit: number): void {
  const links = tables[HashedTable.Links]
  const inserts = search.inserts !== 0
  const ringSize = search.ringSize
  const stamp = (registers.origin + position) | 0
  // The longest match of the position before, less its first byte, need not be compared again.
  const knownBack = search.longestBack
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

  for (let left = search.depth; left > 0 && isBelow(back, ringSize); left--) {
    const earlier = position - back
    const node = slotBefore(slot, back, ringSize) << 1
    // Both children are fetched while the bytes are, not after them.
    const smallerChild = (stamp - links[node]) | 0
    const largerChild = (stamp - links[node + 1]) | 0
    const known = back === knownBack ? knownLength : lesser(smallerLength, largerLength)
    const further = commonLength(earlier + known, position + known, limit - known)
    const length = known + further
    if (length > longestLength) {
      longestLength = length
      longestBack = back
      recordMatch(length, back)
    }
    if (length === limit) {
      // The new position takes this one's place. Capping keeps a link that is handed on from ever wrapping.
      smallerRest = isBelow(smallerChild, ringSize) ? smallerChild : ringSize
      largerRest = isBelow(largerChild, ringSize) ? largerChild : ringSize
      break
    }
    if (byteAt(earlier + length) < byteAt(position + length)) {
      if (inserts) links[smallerLink] = stamp - back
      smallerLink = node + 1
      smallerLength = length
      back = largerChild
    } else {
      if (inserts) links[largerLink] = stamp - back
      largerLink = node
      largerLength = length
      back = smallerChild
    }
  }
  search.longestStamp = stamp
  search.longestBack = longestBack
  search.longestLength = longestLength
  if (inserts) {
    links[smallerLink] = stamp - smallerRest
    links[largerLink] = stamp - largerRest
  }
}
