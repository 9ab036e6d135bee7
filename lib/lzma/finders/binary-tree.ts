import { HashedFinder } from './hashed-finder.js'
import { commonLength } from './match-finder.js'

/**
 * Keeps the positions of each hash in a tree that is sorted by their bytes and has the latest on top. A
 * search therefore meets the nearest match of every length. Inserting splits the tree along the search's
 * path into the smaller and the larger positions, which become the new top's two children.
 */
export class BinaryTree extends HashedFinder {
  /** Sorting by fewer bytes than later searches compare would break the order. */
  protected bytesToInsert(): number {
    return this.shape.niceLen
  }

  protected search(position: number, slot: number, back: number, limit: number, inserts: boolean): void {
    const { links, ringSize } = this
    const { bytes, view, origin } = this.window
    const stamp = (origin + position) | 0
    // Where the next smaller and larger node go, and how many bytes all nodes in between have in common.
    let smallerLink = 2 * slot
    let largerLink = 2 * slot + 1
    let smallerLength = 0
    let largerLength = 0
    let smallerRest = ringSize
    let largerRest = ringSize

    for (let left = this.shape.depth; left > 0 && back >>> 0 < ringSize; left--) {
      const earlier = (position - back) | 0
      const node = 2 * (slot - back + (((slot - back) >> 31) & ringSize))
      // Both children are fetched while the bytes are, not after them.
      const smallerChild = (stamp - links[node]) | 0
      const largerChild = (stamp - links[node + 1]) | 0
      const known = Math.min(smallerLength, largerLength)
      const length = known + commonLength(view, (earlier + known) | 0, (position + known) | 0, limit - known)
      if (length > this.bestLength) this.record(length, back)
      if (length === limit) {
        // The new position takes this one's place. Capping keeps a link that is handed on from ever wrapping.
        smallerRest = Math.min(smallerChild >>> 0, ringSize)
        largerRest = Math.min(largerChild >>> 0, ringSize)
        break
      }
      if (bytes[earlier + length] < bytes[position + length]) {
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
    if (!inserts) return
    links[smallerLink] = stamp - smallerRest
    links[largerLink] = stamp - largerRest
  }
}
