// Hash chains and binary trees: the latest position for each hash, its head, and links from each position of the
// dictionary to earlier ones. Positions are stored as stamps, `origin + position` modulo 2 ** 32. A head counts
// only if the bytes it points to have its hash, so neither old contents nor wrapping can mislead.
import { isBelow } from '../../kernels/integers.source.js'
import { scratch } from '../../kernels/language.source.js'
import { byteAt, wordAt } from '../../kernels/window.source.js'
import { Length } from '../constants.js'
import { HashedTable, Lookahead } from '../encoder/limits.js'
import { registers } from '../encoder/registers.source.js'
import { commonLength, Hash, matchDistances, matchLengths, tables } from './matches.source.js'
import { recordMatch, search, searchChain, searchTree, slotBefore } from './search-links.source.js'

const enum Fetch {
  /** How many positions have the start of their search fetched at once. */
  Ahead = 32,
  /** How many nodes of a tree that is. */
  Depth = 12,
  /** A walk ends at a node that agrees for this many bytes. */
  Compared = 16,
}

const enum Priming {
  Step = 1024,
}

export function isTree(): boolean {
  return search.isTree !== 0
}

/** `hashLength` bytes select a head, 2 to 4. Shorter matches come from small tables of the latest occurrence. */
export function startHashedFinder(
  isTree: number,
  hashLength: number,
  niceLen: number,
  depth: number,
  bits: number,
): void {
  search.isTree = isTree
  search.hashLength = hashLength
  search.niceLen = niceLen
  search.depth = depth
  search.bits = bits
  search.ringSize = registers.dictSize + 1
  search.longestLength = 1
}

function hashAt(position: number, length: number, bits: number): number {
  return Math.imul(wordAt(position) << (32 - 8 * length), Hash.Multiplier) >>> (32 - bits)
}

export function findHashed(position: number, limit: number): number {
  // Sorting a position by fewer bytes than later searches compare would break a tree's order.
  const lastInsertable =
    registers.end - (isTree() && registers.isFinal === 0 ? search.niceLen : search.hashLength)
  let next = (search.nextStamp - registers.origin) | 0
  // No match beats this length, so catching up records none.
  search.bestLength = Lookahead.Full
  search.inserts = 1
  for (; next < position && next <= lastInsertable; next++) visit(next, 0)
  search.count = 0
  search.bestLength = 1
  if (limit < search.hashLength) return 0
  search.inserts = +(position <= lastInsertable)
  visit(position, position - next)

  if (search.bestLength >= search.niceLen && search.bestLength < limit) {
    const last = search.count - 1
    const length = commonLength(position - matchDistances[last] - 1, position, limit)
    matchLengths[last] = length
  }
  return search.count
}

/** See `primeFinder`. */
export function primeHashed(): number {
  const stop = ((search.nextStamp - registers.origin) | 0) + Priming.Step
  if (stop + Length.Max >= registers.position) return 0
  findHashed(stop, 0)
  return 1
}

/** `pending` positions before this one are not inserted. */
function visit(position: number, pending: number): void {
  const heads = tables[HashedTable.Heads]
  const stamp = (registers.origin + position) | 0
  const limit = Math.min(search.niceLen, registers.end - position)
  const nextSlot = search.nextSlot
  const bits = search.bits

  /** Returns how far back the latest position with the same hash is, or `ringSize` if there is none. */
  function swapHead(table: number, tableBits: number, length: number, isWanted: boolean): number {
    const hash = hashAt(position, length, tableBits)
    const back = (stamp - heads[table + hash]) | 0
    if (search.inserts !== 0) heads[table + hash] = stamp
    const isInReach = isWanted && back > pending && back <= position && back < search.ringSize
    return isInReach && hashAt(position - back, length, tableBits) === hash ? back : search.ringSize
  }

  if ((nextSlot & (Fetch.Ahead - 1)) === 0 && search.inserts !== 0) fetchAhead(position)
  const shortBits = Math.min(bits, HashedTable.ShortHeadBits)
  for (let length = 2; length < search.hashLength; length++) {
    const shortBack = swapHead(
      (1 << bits) + ((length - 2) << shortBits),
      shortBits,
      length,
      search.bestLength < limit,
    )
    if (shortBack === search.ringSize) continue
    const found = commonLength(position - shortBack, position, limit)
    recordMatch(found, shortBack)
  }
  const back = swapHead(0, bits, search.hashLength, true)
  if (isTree()) searchTree(position, nextSlot + pending, back, limit)
  else searchChain(position, nextSlot + pending, back, limit)
  if (search.inserts === 0) return
  search.nextStamp = (search.nextStamp + 1) | 0
  search.nextSlot = nextSlot + 1 === search.ringSize ? 0 : nextSlot + 1
}

/** For each walk that {@link fetchAhead} is on: the position that it is for, and the one that it has come to. */
const walkers: Int32Array = scratch(Int32Array, Fetch.Ahead)
const visited: Int32Array = scratch(Int32Array, Fetch.Ahead)

/**
 * A search waits for one cache miss after another. This takes the first steps of the next searches side by side,
 * so that their misses overlap. It changes nothing, and may go astray.
 */
function fetchAhead(position: number): void {
  const heads = tables[HashedTable.Heads]
  const links = tables[HashedTable.Links]
  const nextSlot = search.nextSlot
  const ringSize = search.ringSize
  const stamp = (registers.origin + position) | 0
  const reach = Math.min(position, ringSize - 1)
  let count = 0

  function goOn(walker: number, nodeStamp: number, mayGoOn: number): void {
    const back = (stamp - nodeStamp) | 0
    walkers[count] = walker
    visited[count] = back
    count += +isBelow(back - 1, reach) & mayGoOn
  }

  for (let ahead = position; ahead < position + Fetch.Ahead; ahead++) {
    goOn(ahead, heads[hashAt(ahead, search.hashLength, search.bits)], 1)
  }
  let fetched = 0
  for (let left = isTree() ? Fetch.Depth : 0; count > 0; left--) {
    const walking = count
    // The shorter a loop, the more of its cache misses overlap.
    for (let i = 0; i < walking; i++) {
      const back = visited[i]
      fetched |= byteAt(position - back) | links[slotBefore(nextSlot, back, ringSize) << search.isTree]
    }
    if (left === 0) break
    count = 0
    for (let i = 0; i < walking; i++) {
      const walker = walkers[i]
      const back = visited[i]
      const length = commonLength(position - back, walker, Fetch.Compared)
      const isLarger = +(byteAt(position - back + length) < byteAt(walker + length))
      goOn(walker, links[(slotBefore(nextSlot, back, ringSize) << 1) + isLarger], +(length < Fetch.Compared))
    }
  }
  search.fetched = fetched
}
