import type { Search } from './hashed-finder.js'
import { commonLength, recordMatch } from './match-finder.js'

/** Each position links to the one before it with the same hash. Inserting is cheap; searching is not. */
export function searchChain(
  search: Search,
  position: number,
  slot: number,
  back: number,
  limit: number,
): void {
  const { links, ringSize } = search
  const { bytes, view, origin } = search.window
  const stamp = (origin + position) | 0
  if (search.inserts) links[slot] = stamp - back
  for (let left = search.depth; left > 0 && back >>> 0 < ringSize && search.bestLength < limit; left--) {
    const earlier = position - back
    if (bytes[earlier + search.bestLength] === bytes[position + search.bestLength]) {
      recordMatch(search, commonLength(view, earlier, position, limit), back)
    }
    back = (stamp - links[slot - back + (((slot - back) >> 31) & ringSize)]) | 0
  }
}
