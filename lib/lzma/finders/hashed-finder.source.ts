// Hash chains and binary trees: the latest position for each hash, its head, and links from each position of the
// dictionary to earlier ones. Positions are stored as stamps, `origin + position` modulo 2 ** 32. A head counts
// only if the bytes it points to have its hash, so neither old contents nor wrapping can mislead.
import { isBelow } from '../../kernels/integers.source.js'
import { byteAt, wordAt } from '../../kernels/window.source.js'
import { HashedTable, Lookahead } from '../encoder/limits.js'
import { registers } from '../encoder/registers.source.js'
import { commonLength, Hash, matchDistances, matchLengths, tables } from './matches.source.js'
import { recordMatch, search, searchChain, searchTree } from './search-links.source.js'

/** How many positions have their head and first node fetched at once. */
const enum Fetch {
  Ahead = 32,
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

/** `pending` positions before this one are not inserted. */
function visit(position: number, pending: number): void {
  const heads = tables[HashedTable.Heads]
  const stamp = (registers.origin + position) | 0
  const limit = Math.min(search.niceLen, registers.end - position)
  const nextSlot = search.nextSlot
  const bits = search.bits

  /** Returns how far back the latest position with the same hash is, or `ringSize` if there is none. */
  function swapHead(table: number, tableBits: number, length: number): number {
    const hash = hashAt(position, length, tableBits)
    const back = (stamp - heads[table + hash]) | 0
    if (search.inserts !== 0) heads[table + hash] = stamp
    const isInReach = back > pending && back <= position && back < search.ringSize
    return isInReach && hashAt(position - back, length, tableBits) === hash ? back : search.ringSize
  }

  if ((nextSlot & (Fetch.Ahead - 1)) === 0 && search.inserts !== 0) fetchAhead(position)
  const shortBits = Math.min(bits, HashedTable.ShortHeadBits)
  for (let length = 2; length < search.hashLength; length++) {
    const shortBack = swapHead((1 << bits) + ((length - 2) << shortBits), shortBits, length)
    if (shortBack === search.ringSize || search.bestLength >= limit) continue
    const found = commonLength(position - shortBack, position, limit)
    recordMatch(found, shortBack)
  }
  const back = swapHead(0, bits, search.hashLength)
  if (isTree()) searchTree(position, nextSlot + pending, back, limit)
  else searchChain(position, nextSlot + pending, back, limit)
  if (search.inserts === 0) return
  search.nextStamp = (search.nextStamp + 1) | 0
  search.nextSlot = nextSlot + 1 === search.ringSize ? 0 : nextSlot + 1
}

/** Loads, side by side, what the next searches would each have to wait for at their start. */
function fetchAhead(position: number): void {
  const heads = tables[HashedTable.Heads]
  const links = tables[HashedTable.Links]
  const nextSlot = search.nextSlot
  const reach = Math.min(position, nextSlot) + 1
  let fetched = 0
  for (let ahead = position; ahead < position + Fetch.Ahead; ahead++) {
    const back = (registers.origin + position - heads[hashAt(ahead, search.hashLength, search.bits)]) | 0
    const nearBack = back & -+isBelow(back, reach)
    fetched |= byteAt(position - nearBack) | links[(nextSlot - nearBack) << search.isTree]
  }
  search.fetched = fetched
}
