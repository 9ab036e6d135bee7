import { nextCapacity } from '../../memory/growth.js'
import type { Memory } from '../../memory/memory.js'
import type { InputWindow } from '../encoder/input-window.js'
import { Lookahead } from '../encoder/limits.js'
import { commonLength, Hash, type MatchFinder, matchDistances, matchLengths } from './match-finder.js'

const NO_INTEGERS = new Int32Array(0)
const SHORT_HEAD_BITS = 16
const GROWTH_FACTOR = 8

/** What tells one hashed finder from another. */
export interface HashedShape {
  /** Bytes that select a head, 2 to 4. Shorter matches come from small tables of the latest occurrence. */
  hashLength: number
  linksPerPosition: number
  niceLen: number
  depth: number
}

const headBits = (size: number, hashLength: number): number =>
  Math.min(Math.max(31 - Math.clz32(size - 1), 12), hashLength === 2 ? 16 : 22)

/** The bytes that a hashed finder comes to. */
export function hashedFinderSize(dictSize: number, { hashLength, linksPerPosition }: HashedShape): number {
  const bits = headBits(dictSize, hashLength)
  const shortHeads = (hashLength - 2) << Math.min(bits, SHORT_HEAD_BITS)
  return ((1 << bits) + shortHeads + (dictSize + 1) * linksPerPosition) * Int32Array.BYTES_PER_ELEMENT
}

/**
 * What hash chains and binary trees share: the latest position for each hash, and links from each position
 * of the dictionary to earlier ones. Positions are stored as stamps, `origin + position` modulo 2 ** 32. A
 * head counts only if the bytes it points to have its hash, so neither old contents nor wrapping can mislead.
 */
export abstract class HashedFinder implements MatchFinder {
  protected links: Int32Array = NO_INTEGERS
  /** Links are kept in a ring of this many positions. */
  protected readonly ringSize: number
  /** The matches of the search under way. */
  protected count: number = 0
  protected bestLength: number = 1
  private heads: Int32Array = NO_INTEGERS
  private bits: number = 0
  /** The stamp of the first position that is not inserted, and its place in the ring. */
  private nextStamp: number = 0
  private nextSlot: number = 0

  constructor(
    protected readonly window: InputWindow,
    protected readonly shape: HashedShape,
    private readonly memory: Memory,
  ) {
    this.ringSize = window.dictSize + 1
  }

  find(position: number, limit: number): number {
    const { window, shape } = this
    if (this.heads === NO_INTEGERS) this.allocateHeads()
    const lastInsertable = window.end - (window.isFinal ? shape.hashLength : this.bytesToInsert())
    let next = (this.nextStamp - window.origin) | 0
    // No match beats this length, so catching up records none.
    this.bestLength = Lookahead.Full
    for (; next < position && next <= lastInsertable; next++) this.visit(next, next, true)
    this.count = 0
    this.bestLength = 1
    if (limit < shape.hashLength) return 0
    this.visit(position, next, position <= lastInsertable)

    const last = this.count - 1
    if (this.bestLength >= shape.niceLen) {
      matchLengths[last] = commonLength(window.view, position - matchDistances[last] - 1, position, limit)
    }
    return this.count
  }

  close(): void {
    this.memory.release(this.heads)
    this.memory.release(this.links)
  }

  /** How many bytes of a position must be known before it can be inserted for good. */
  protected abstract bytesToInsert(): number

  /**
   * Follows the links from the position `back` bytes earlier, and records better matches of up to `limit`
   * bytes. `slot` is where `position` has, or would have, its links; it may be up to one ring too large.
   */
  protected abstract search(
    position: number,
    slot: number,
    back: number,
    limit: number,
    inserts: boolean,
  ): void

  protected record(length: number, back: number): void {
    matchLengths[this.count] = this.bestLength = length
    matchDistances[this.count++] = back - 1
  }

  private visit(position: number, firstUninserted: number, inserts: boolean): void {
    const { window, shape, heads } = this
    const stamp = (window.origin + position) | 0
    const limit = Math.min(shape.niceLen, window.end - position)
    const reach = Math.min(position, window.dictSize)
    const pending = position - firstUninserted
    const shortBits = Math.min(this.bits, SHORT_HEAD_BITS)
    let back = 0
    for (let length = 2; length <= shape.hashLength; length++) {
      const isShort = length < shape.hashLength
      const bits = isShort ? shortBits : this.bits
      const hash = hashAt(window.view, position, length, bits)
      const head = isShort ? (1 << this.bits) + ((length - 2) << shortBits) + hash : hash
      back = (stamp - heads[head]) | 0
      if (inserts) heads[head] = stamp
      if (isShort && this.bestLength >= limit) continue
      if (back <= pending || back > reach || hashAt(window.view, position - back, length, bits) !== hash) {
        back = this.ringSize
      } else if (isShort) {
        const found = commonLength(window.view, position - back, position, limit)
        if (found > this.bestLength) this.record(found, back)
      }
    }
    if (inserts && this.nextSlot * shape.linksPerPosition === this.links.length) this.growLinks()
    this.search(position, this.nextSlot + pending, back, limit, inserts)
    if (!inserts) return
    this.nextStamp = (stamp + 1) | 0
    if (++this.nextSlot === this.ringSize) this.nextSlot = 0
  }

  private allocateHeads(): void {
    const { window, shape } = this
    // Only the length of an input that is shorter than the lookahead is known however it was cut.
    const isShort = window.isFinal && window.ahead < Lookahead.Full - 1
    this.bits = headBits(Math.min(window.dictSize, isShort ? 4 * window.end : Infinity), shape.hashLength)
    const shortHeads = (shape.hashLength - 2) << Math.min(this.bits, SHORT_HEAD_BITS)
    this.heads = this.memory.integers((1 << this.bits) + shortHeads)
  }

  private growLinks(): void {
    const capacity = nextCapacity(this.nextSlot + 1, this.ringSize, GROWTH_FACTOR)
    const grown = this.memory.integers(capacity * this.shape.linksPerPosition)
    grown.set(this.links)
    this.memory.release(this.links)
    this.links = grown
  }
}

function hashAt(view: DataView, position: number, length: number, bits: number): number {
  return Math.imul(view.getInt32(position, true) << (32 - 8 * length), Hash.Multiplier) >>> (32 - bits)
}
