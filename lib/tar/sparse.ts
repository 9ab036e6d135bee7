// A sparse member stores only some extents of its file. The rest is holes, which read as zeros. The map of the
// extents is in one of these places:
//
//   GNU and star, flag 'S':  in the header, and in further blocks after it
//   pax, GNU's 0.0:          in two records for each extent
//   pax, GNU's 0.1:          in one record, with commas
//   pax, GNU's 1.0:          at the start of the data, a number on each line, padded to a whole block
import { BLOCK_SIZE, type Dialect, field, readSize } from './header.js'
import { type PaxRecords, tarDataError } from './member.js'
import { parseDecimal, paxNumber, type PaxRecord } from './pax.js'

const MAX_EXTENTS = 1 << 20
const SPARSE_KEYWORDS = ['major', 'size', 'realsize', 'numblocks', 'map', 'offset']

/** Where the extents of the flag 'S' are. `more` is the byte that tells whether a further block has more. */
const IN_GNU_HEADER = { start: 386, count: 4, more: 482, size: /* @__PURE__ */ field('size', 483, 12) }
const IN_STAR_HEADER = { start: 356, count: 4, more: 355, size: /* @__PURE__ */ field('size', 452, 12) }
const IN_FURTHER_BLOCK = { start: 0, count: 21, more: 504 }
const NUMBER_LENGTH = 12
const STAR_PREFIX_POSITION = 345
/** No safe integer has more digits, but writers may pad a little. */
const MAX_LINE_LENGTH = 32

/** Gives the next block of the archive, which is valid until the next call. It yields while it waits for input. */
type ReadBlock = () => Generator<undefined, Uint8Array, void>
type Reading = Generator<undefined, SparseMap, void>

export class SparseMap {
  /** The offset and the length of each extent, in turn. */
  readonly numbers: number[] = []
  /** How much of the member's stored data the map itself takes. */
  ownLength: number = 0

  /** `size` is that of the whole file. */
  constructor(readonly size: number) {}

  add(number: number): void {
    if (Number.isNaN(number)) throw damagedMap()
    if (this.numbers.push(number) > 2 * MAX_EXTENTS) throw tooManyExtents()
  }

  /** Throws unless the extents are in order, lie within the file, and are all of the `storedSize` bytes. */
  verify(storedSize: number): void {
    const { numbers } = this
    let end = 0
    let total = this.ownLength
    for (let at = 0; at < numbers.length; at += 2) {
      if (numbers[at] < end) throw damagedMap()
      end = numbers[at] + numbers[at + 1]
      total += numbers[at + 1]
    }
    if (total !== storedSize || end > this.size) throw damagedMap()
  }
}

/** In the other dialects, the flag 'S' is just an unknown one. */
export function isHeaderSparse(flag: string, dialect: Dialect): boolean {
  return flag === 'S' && (dialect === 'gnu' || dialect === 'star')
}

/** Reads the map of a member for which {@link isHeaderSparse} holds. */
export function* readHeaderMap(header: Uint8Array, dialect: Dialect, readBlock: ReadBlock): Reading {
  const layout = dialect === 'gnu' ? IN_GNU_HEADER : IN_STAR_HEADER
  const map = new SparseMap(readSize(header, layout.size))
  // In star, a prefix takes the place of the header's extents.
  const hasPrefix = dialect === 'star' && header[STAR_PREFIX_POSITION] !== 0
  let hasMore = hasPrefix || addExtents(map, header, layout)
  while (hasMore) hasMore = addExtents(map, yield* readBlock(), IN_FURTHER_BLOCK)
  return map
}

/** Returns whether a further block follows. */
function addExtents(
  map: SparseMap,
  block: Uint8Array,
  { start, count, more }: typeof IN_FURTHER_BLOCK,
): boolean {
  const end = start + 2 * count * NUMBER_LENGTH
  // An extent without a length ends the list.
  for (let at = start; at < end && block[at + NUMBER_LENGTH] !== 0; at += 2 * NUMBER_LENGTH) {
    map.add(readSize(block, field('sparse map', at, NUMBER_LENGTH)))
    map.add(readSize(block, field('sparse map', at + NUMBER_LENGTH, NUMBER_LENGTH)))
  }
  return block[more] !== 0
}

export function isPaxSparse(pax: PaxRecords): boolean {
  return SPARSE_KEYWORDS.some((name) => pax.has(`GNU.sparse.${name}`))
}

/** Reads the map of a member for which {@link isPaxSparse} holds. `records` are its own, in their order. */
export function* readPaxMap(
  pax: PaxRecords,
  records: PaxRecord[],
  storedSize: number,
  readBlock: ReadBlock,
): Reading {
  const major = paxNumber(pax, 'GNU.sparse.major') ?? 0
  if (major > 1 || (major === 1 && paxNumber(pax, 'GNU.sparse.minor'))) {
    throw tarDataError('has a sparse file of an unknown format')
  }
  const size = paxNumber(pax, 'GNU.sparse.realsize') ?? paxNumber(pax, 'GNU.sparse.size')
  if (size === undefined) throw damagedMap()
  const map = new SparseMap(size)
  if (major === 1) return yield* readLines(map, storedSize, readBlock)
  for (const [keyword, value] of records) {
    const isOffset = keyword === 'GNU.sparse.offset'
    if (isOffset || keyword === 'GNU.sparse.numbytes') {
      if (isOffset !== (map.numbers.length % 2 === 0)) throw damagedMap()
      map.add(parseDecimal(value))
    } else if (keyword === 'GNU.sparse.map' && value) {
      for (const text of value.split(',')) map.add(parseDecimal(text))
    }
  }
  // With nothing but a size, the data is the start of the file.
  if (map.numbers.length === 0 && !pax.has('GNU.sparse.numblocks')) map.numbers.push(0, storedSize)
  return map
}

/** The first line has the count of extents. */
function* readLines(map: SparseMap, storedSize: number, readBlock: ReadBlock): Reading {
  let count: number | undefined
  let unfinished = ''
  while (count === undefined || map.numbers.length < 2 * count) {
    map.ownLength += BLOCK_SIZE
    if (map.ownLength > storedSize || unfinished.length > MAX_LINE_LENGTH) throw damagedMap()
    const lines = (unfinished + String.fromCharCode(...(yield* readBlock()))).split('\n')
    unfinished = lines.pop()!
    for (const line of lines) {
      if (count === undefined) count = parseDecimal(line)
      else if (map.numbers.length < 2 * count) map.add(parseDecimal(line))
      if (Number.isNaN(count)) throw damagedMap()
      if (count > MAX_EXTENTS) throw tooManyExtents()
    }
  }
  return map
}

function damagedMap(): Error {
  return tarDataError('has a damaged map of a sparse file')
}

function tooManyExtents(): Error {
  return tarDataError(`has a sparse file of more than the limit of ${MAX_EXTENTS} extents`)
}
