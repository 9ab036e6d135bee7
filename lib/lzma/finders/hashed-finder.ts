import { nextCapacity } from '../../memory/growth.js'
import type { Memory } from '../../memory/memory.js'
import type { InputWindow } from '../encoder/input-window.js'
import { Lookahead } from '../encoder/limits.js'
import {
  commonLength,
  type Findings,
  Hash,
  type MatchFinder,
  matchDistances,
  matchLengths,
  recordMatch,
} from './match-finder.js'
import { searchChain } from './search-chain.js'
import { searchTree } from './search-tree.generated.js'

const NO_INTEGERS = new Int32Array(0)
const SHORT_HEAD_BITS = 16
const GROWTH_FACTOR = 8
/** How many positions have their head and first node fetched at once. */
const FETCH_AHEAD = 32

/** What tells one hashed finder from another. */
export interface HashedShape {
  isTree: boolean
  /** Bytes that select a head, 2 to 4. Shorter matches come from small tables of the latest occurrence. */
  hashLength: number
  niceLen: number
  depth: number
}

/**
 * What a walk along the links works with. It is also given the position, its slot in the ring (or the slot it
 * would have, which may be up to one ring too large), how far back the first node is, and the longest length.
 */
export interface Search extends Findings {
  readonly window: InputWindow
  /** A ring of one link for each position in a chain, or two in a tree. */
  readonly links: Int32Array
  readonly ringSize: number
  readonly depth: number
  /** Whether the position is linked in, or only looked for. */
  readonly inserts: boolean
  /** The longest match of the last walk, and the stamp of its position. */
  longestStamp: number
  longestBack: number
  longestLength: number
}

const headBits = (size: number, hashLength: number): number =>
  Math.min(Math.max(31 - Math.clz32(size - 1), 12), hashLength === 2 ? 16 : 22)

const headCount = (bits: number, hashLength: number): number =>
  (1 << bits) + ((hashLength - 2) << Math.min(bits, SHORT_HEAD_BITS))

const hashAt = (view: DataView, position: number, length: number, bits: number): number =>
  Math.imul(view.getInt32(position, true) << (32 - 8 * length), Hash.Multiplier) >>> (32 - bits)

/** The bytes that a hashed finder comes to. */
export function hashedFinderSize(dictSize: number, { isTree, hashLength }: HashedShape): number {
  const links = (dictSize + 1) * (isTree ? 2 : 1)
  return (headCount(headBits(dictSize, hashLength), hashLength) + links) * Int32Array.BYTES_PER_ELEMENT
}

/**
 * Hash chains and binary trees: the latest position for each hash, and links from each position of the
 * dictionary to earlier ones. Positions are stored as stamps, `origin + position` modulo 2 ** 32. A head counts
 * only if the bytes it points to have its hash, so neither old contents nor wrapping can mislead.
 */
export class HashedFinder implements MatchFinder, Search {
  links: Int32Array = NO_INTEGERS
  readonly ringSize: number
  readonly depth: number
  inserts: boolean = true
  count: number = 0
  bestLength: number = 1
  longestStamp: number = 0
  longestBack: number = 0
  longestLength: number = 1
  /** Has no meaning: storing what was fetched ahead keeps the engine from dropping the loads. */
  fetched: number = 0
  private readonly linksPerPosition: number
  private heads: Int32Array = NO_INTEGERS
  private bits: number = 0
  /** The stamp of the first position that is not inserted, and its place in the ring. */
  private nextStamp: number = 0
  private nextSlot: number = 0

  constructor(
    readonly window: InputWindow,
    private readonly shape: HashedShape,
    private readonly memory: Memory,
  ) {
    this.ringSize = window.dictSize + 1
    this.depth = Math.min(shape.depth, this.ringSize)
    this.linksPerPosition = shape.isTree ? 2 : 1
  }

  find(position: number, limit: number): number {
    const { window, shape } = this
    if (this.heads === NO_INTEGERS) this.allocateHeads()
    // Sorting a position by fewer bytes than later searches compare would break a tree's order.
    const lastInsertable = window.end - (shape.isTree && !window.isFinal ? shape.niceLen : shape.hashLength)
    let next = (this.nextStamp - window.origin) | 0
    // No match beats this length, so catching up records none.
    this.bestLength = Lookahead.Full
    this.inserts = true
    for (; next < position && next <= lastInsertable; next++) this.visit(next, 0)
    this.count = 0
    this.bestLength = 1
    if (limit < shape.hashLength) return 0
    this.inserts = position <= lastInsertable
    this.visit(position, position - next)

    const last = this.count - 1
    if (this.bestLength >= shape.niceLen && this.bestLength < limit) {
      matchLengths[last] = commonLength(window.view, position - matchDistances[last] - 1, position, limit)
    }
    return this.count
  }

  close(): void {
    this.memory.release(this.heads)
    this.memory.release(this.links)
  }

  /** `pending` positions before this one are not inserted. */
  private visit(position: number, pending: number): void {
    const { window, shape, bits, nextSlot } = this
    const limit = Math.min(shape.niceLen, window.end - position)
    if (nextSlot * this.linksPerPosition === this.links.length) this.growLinks()
    if ((nextSlot & (FETCH_AHEAD - 1)) === 0 && this.inserts) this.fetchAhead(position)

    const shortBits = Math.min(bits, SHORT_HEAD_BITS)
    for (let length = 2; length < shape.hashLength; length++) {
      const back = this.swapHead(
        (1 << bits) + ((length - 2) << shortBits),
        shortBits,
        length,
        position,
        pending,
      )
      if (back === this.ringSize || this.bestLength >= limit) continue
      recordMatch(this, commonLength(window.view, position - back, position, limit), back)
    }
    const back = this.swapHead(0, bits, shape.hashLength, position, pending)
    if (shape.isTree) searchTree(this, position, nextSlot + pending, back, limit)
    else searchChain(this, position, nextSlot + pending, back, limit)
    if (!this.inserts) return
    this.nextStamp = (this.nextStamp + 1) | 0
    this.nextSlot = nextSlot + 1 === this.ringSize ? 0 : nextSlot + 1
  }

  /** Returns how far back the latest position with the same hash is, or `ringSize` if there is none. */
  private swapHead(table: number, bits: number, length: number, position: number, pending: number): number {
    const { heads } = this
    const { view, origin, dictSize } = this.window
    const hash = hashAt(view, position, length, bits)
    const back = (origin + position - heads[table + hash]) | 0
    if (this.inserts) heads[table + hash] = (origin + position) | 0
    const isInReach = back > pending && back <= position && back <= dictSize
    return isInReach && hashAt(view, position - back, length, bits) === hash ? back : this.ringSize
  }

  /** Loads, side by side, what the next searches would each have to wait for at their start. */
  private fetchAhead(position: number): void {
    const { heads, links, bits, nextSlot, linksPerPosition } = this
    const { bytes, view, origin } = this.window
    const { hashLength } = this.shape
    let fetched = 0
    for (let ahead = position; ahead < position + FETCH_AHEAD; ahead++) {
      const back = (origin + position - heads[hashAt(view, ahead, hashLength, bits)]) | 0
      const nearBack = back & -(+(back >>> 0 <= position) & +(back >>> 0 <= nextSlot))
      fetched |= bytes[position - nearBack] | links[(nextSlot - nearBack) * linksPerPosition]
    }
    this.fetched = fetched & 1
  }

  private allocateHeads(): void {
    const { window, shape } = this
    // Only the length of an input that is shorter than the lookahead is known however it was cut.
    const isShort = window.isFinal && window.ahead < Lookahead.Full - 1
    this.bits = headBits(Math.min(window.dictSize, isShort ? 4 * window.end : Infinity), shape.hashLength)
    this.heads = this.memory.integers(headCount(this.bits, shape.hashLength))
  }

  private growLinks(): void {
    const capacity = nextCapacity(this.nextSlot + 1, this.ringSize, GROWTH_FACTOR)
    const grown = this.memory.integers(capacity * this.linksPerPosition)
    grown.set(this.links)
    this.memory.release(this.links)
    this.links = grown
  }
}
