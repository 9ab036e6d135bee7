import { HashedFinder } from './hashed-finder.js'
import { commonLength } from './match-finder.js'

/** Links each position to the one before it with the same hash. Inserting is cheap; searching is not. */
export class HashChain extends HashedFinder {
  protected bytesToInsert(): number {
    return this.shape.hashLength
  }

  protected search(position: number, slot: number, back: number, limit: number, inserts: boolean): void {
    const { links, ringSize } = this
    const { bytes, view, origin } = this.window
    const stamp = (origin + position) | 0
    if (inserts) links[slot] = stamp - back
    for (let left = this.shape.depth; left > 0 && back >>> 0 < ringSize && this.bestLength < limit; left--) {
      const earlier = position - back
      if (bytes[earlier + this.bestLength] === bytes[position + this.bestLength]) {
        const length = commonLength(view, earlier, position, limit)
        if (length > this.bestLength) this.record(length, back)
      }
      back = (stamp - links[slot - back + (((slot - back) >> 31) & ringSize)]) | 0
    }
  }
}
