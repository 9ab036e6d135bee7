// A ladder finds the nearest match of at least each of several lengths, with one hash table for each: a rung.
// Unlike the walk down a chain or a tree, no load depends on another. The tables are filled for a batch of
// positions at a time, and only the positions that the parser asks about are compared with their candidates.
//
// A long match need not be found at its first byte, so the upper rungs take only a sample of the positions.
// Any other position borrows the candidate of the next one in the sample.
//
// The thorough parser has many rungs, and most of their strings would never be asked for. So there a position climbs
// only a few rungs beyond the last one that had a candidate for it. A string that recurs climbs higher each time.
//
// A batch that only repeats what lies at one distance, a copy, is not searched. It goes into the top rung alone,
// which is enough to find it again; only for the thorough parser into all, to find its short parts too. Where the
// distance is short, as in a run of zeros, it goes into none.
import { greater, isBelow, quotient } from '../../kernels/integers.source.js'
import { fieldList, fields, scratch } from '../../kernels/language.source.js'
import { byteAt } from '../../kernels/window.source.js'
import { Length } from '../constants.js'
import { Batch } from '../encoder/limits.js'
import { looksRandom } from '../encoder/looks-random.source.js'
import { registers } from '../encoder/registers.source.js'
import { model } from '../model.source.js'
import { beginHashes, lengthenHashes, sample } from './batch.source.js'
import { followDrift } from './drift.source.js'
import { commonLength, matchDistances, matchLengths, repeatedLength, tables } from './matches.source.js'
import { cells, fillRung, growRung, keepMatched, spreadColumn, thinBatch } from './rung.source.js'

const enum Rung {
  FirstBits = 10,
  /** The scout is the highest rung up to this length. No longer string is needed for a match to pay in noise. */
  ScoutLength = 4,
  /** For the thorough parser, tables up to this length are twice as large. A longer match has other strings to be found by. */
  RoomyLength = 8,
  /** History is near for a rung within `2 ** (2 * length + NearBits)` bytes. For the top rung, all is. */
  NearBits = 12,
  /** History from further back than this goes into the dense rungs at every second position only, except for the scout. */
  SparseDistance = 1 << 20,
}

/** A table grows by the strings that are new to it. */
const enum Novelty {
  /** One row in this many is looked at. */
  Step = 16,
  /** A new string counts this often, except in the scout, whose table would leave the cache. */
  Weight = 4,
}

/** How many rungs a position climbs beyond its last candidate. The more of a batch repeats, the more may be needed. */
const enum Climb {
  Least = 2,
  /** Added in proportion to the rows that have a candidate in the rung above the scout. */
  More = 4,
}

/** What the scout's matches would save on noise, in bits. */
const enum Saving {
  /** A match costs this beside the bits of its distance. */
  MatchCost = 6,
  /** Chance does not come up with one distance twice. */
  SameDistance = 64,
  /** More than chance yields in a batch. */
  Enough = 160,
}

const enum Copy {
  LeastLength = 256,
  /** A copy often goes on after a small change, so the batches after one start this short, and double. */
  NextBatch = 512,
}

const ladder = fields({
  rungCount: 0,
  /** How many of the lowest rungs take every position. Each of the others takes a part of those of the rung below. */
  denseCount: 0,
  /** The rung that looks for repeats in what seems to be noise. */
  scout: 0,
  /** The stamp, `origin + position`, of the batch's first position. */
  batchStamp: 0,
  batchLength: 0,
  isCopy: 0,
  /** Whether the batch has a candidate from every rung for every row. */
  isSearchable: 0,
  /** How much shorter than `Batch.Size` the next batch is, unless it is a copy. */
  shortening: 0,
  /** The distance of the copy, or else a guess at one that goes on into the next batch; valid or not. */
  copyDistance: 0,
  /** A search probes for a match beyond the best only if that is longer than this: for now, and as a rule. */
  unprobedLength: 0,
  usualUnprobedLength: 0,
})

// For each rung: how many bytes it hashes, how often it halves the positions of the rung below, the bits of its table
// now and at most, and about how many strings it has met.
const rungLengths: Int32Array = fieldList(Batch.MaxRungs)
const rungHalvings: Int32Array = fieldList(Batch.MaxRungs)
const rungBits: Int32Array = fieldList(Batch.MaxRungs)
const rungMostBits: Int32Array = fieldList(Batch.MaxRungs)
const rungInserted: Int32Array = fieldList(Batch.MaxRungs)

export const candidates: Int32Array = scratch(Int32Array, 32)

export function isLadder(): boolean {
  return ladder.rungCount > 0
}

/** Adds a rung above the others. */
export function addRung(length: number, mostBits: number, halvings: number): void {
  rungLengths[ladder.rungCount] = length
  rungHalvings[ladder.rungCount] = halvings
  rungMostBits[ladder.rungCount] = mostBits
  if (length <= Rung.ScoutLength) ladder.scout = ladder.rungCount
  ladder.rungCount++
  ladder.denseCount += +(halvings === 0)
  ladder.copyDistance = -1
}

export function probeBeyond(length: number): void {
  ladder.unprobedLength = length
  ladder.usualUnprobedLength = length
}

/** With 1, searches probe beyond matches of any length. With 0, they go back to what {@link probeBeyond} has set. */
export function probeAll(isOn: number): void {
  ladder.unprobedLength = isOn !== 0 ? Length.Min : ladder.usualUnprobedLength
}

/** A table has two to four entries for each string. The rungs differ, so that no two grow in the same step. */
function bitsFor(rung: number, inserted: number): number {
  const wanted = Math.min(inserted, 1 << 26) * (16 + 2 * rung)
  const extraBit = registers.isThorough & +(rungLengths[rung] <= Rung.RoomyLength)
  return Math.min(Math.max(28 + extraBit - Math.clz32(wanted), Rung.FirstBits), rungMostBits[rung])
}

/** The most bits that a rung's table can come to with the input in the window. */
export function rungBitsNeeded(rung: number): number {
  return bitsFor(rung, rungInserted[rung] + (registers.end - batchStart()))
}

function batchStart(): number {
  return (ladder.batchStamp - registers.origin) | 0
}

function rowOf(position: number): number {
  return (registers.origin + position - ladder.batchStamp) | 0
}

/** @inline */
export function findOnLadder(position: number, limit: number): number {
  let row = rowOf(position)
  if (row >= ladder.batchLength) row = catchUp(row)
  if (ladder.isCopy !== 0) {
    matchLengths[0] = limit
    matchDistances[0] = ladder.copyDistance
    return 1
  } else return searchLadder(row, position, limit)
}

/** How many rows of the batch {@link listCandidates} can be asked about. */
export function batchRows(): number {
  return ladder.batchLength & -ladder.isSearchable
}

/** Fills {@link candidates} with the distances below `reach` that the rungs have for a row, and returns their count. */
export function listCandidates(row: number, reach: number): number {
  const count = gatherCandidates(row, reach)
  return count
}

/**
 * The same, as a step. It is for the search, where a call would cost time.
 * @inline
 */
function gatherCandidates(firstRow: number, reach: number): number {
  let candidateCount = 0
  let previous = -1

  function collect(distance: number): void {
    candidates[candidateCount] = distance
    candidateCount += +isBelow(distance, reach) & +(distance !== previous)
    previous = distance
  }

  let column = 0
  let row = firstRow
  const denseEnd = ladder.denseCount * Batch.ColumnSize
  for (; column < denseEnd; column += Batch.ColumnSize) collect(cells[column + row])
  for (let left = ladder.rungCount - ladder.denseCount; left > 0; left--) {
    row = cells[column + row]
    collect(cells[column + row + Batch.ColumnSize])
    column += 2 * Batch.ColumnSize
  }
  return candidateCount
}

/**
 * Compares a position with its candidate from each rung, and keeps the matches that are longer than those
 * before. Hardly a branch here could be predicted, so counts move by comparisons.
 */
function searchLadder(firstRow: number, position: number, limit: number): number {
  const reach = Math.min(position, registers.dictSize)
  const candidateCount = gatherCandidates(firstRow, reach)

  // Touching all candidates first lets their cache misses overlap. The store keeps the loads alive.
  let touched = 0
  for (let i = 0; i < candidateCount; i++) touched |= byteAt(position - candidates[i] - 1)
  candidates[candidateCount] = touched

  let count = 0
  let bestLength = 1

  function compare(distance: number): void {
    const length = commonLength(position - distance - 1, position, limit)
    matchLengths[count] = length
    matchDistances[count] = distance
    count -= (bestLength - length) >> 31
    bestLength = greater(bestLength, length)
  }

  for (let i = 0; i < candidateCount; i++) compare(candidates[i])
  let probed = ladder.unprobedLength
  while (bestLength > probed && bestLength < limit) {
    probed = bestLength
    const distance = probe(firstRow, bestLength + 1)
    if (isBelow(distance, reach)) compare(distance)
  }
  return count
}

/**
 * Guesses at a match of `length` for a row, where no rung has that length. The candidate of a shorter rung may be a
 * fragment that hides it, but the match also holds the string that ends with its last byte. Returns the distance of
 * that string's candidate, valid or not.
 * @inline
 */
function probe(row: number, length: number): number {
  let rung = ladder.denseCount - 1
  while (rung > 0 && rungLengths[rung] > length) rung--
  const laterRow = row + length - rungLengths[rung]
  return laterRow > row && laterRow < ladder.batchLength ? cells[rung * Batch.ColumnSize + laterRow] : -1
}

/**
 * Passes over bytes from `position` on that repeat nothing, and returns how many: at most a batch. It fills one
 * rung only, which is enough to find these bytes when they come again.
 */
export function skipUnmatched(position: number): number {
  let row = rowOf(position)
  if (row > ladder.batchLength) row = catchUp(row)
  if (row < ladder.batchLength) return hasMatchFrom(row) ? 0 : ladder.batchLength - row
  nextBatch()
  if (ladder.isCopy !== 0) return 0
  climb(1 << ladder.scout, 0)
  if (!hasMatchFrom(0)) return ladder.batchLength
  climb(allRungs() - (1 << ladder.scout), 0)
  ladder.isSearchable = 1
  return 0
}

/**
 * See `primeFinder`. A short match pays only if it is near, so far history goes only into the upper rungs and the
 * scout, which finds ids and hashes. Noise goes into the scout alone, as it does when it is passed over.
 */
export function primeLadder(): number {
  const distance = rowOf(registers.position) - ladder.batchLength
  if (distance < 2 * Batch.Size) return 0
  nextBatch()
  if (ladder.isCopy !== 0) return 1
  const scout = 1 << ladder.scout
  let first = 0
  while (32 - Math.clz32(distance) > 2 * rungLengths[first] + Rung.NearBits) first++
  if (looksRandom(batchStart())) climb(scout, 0)
  else climb((allRungs() & (-1 << first)) | scout, distance > Rung.SparseDistance ? ~scout : 0)
  return 1
}

/** Fills batches until one holds `row`, and returns its row there. */
function catchUp(row: number): number {
  while (row >= ladder.batchLength) {
    row -= ladder.batchLength
    nextBatch()
    if (ladder.isCopy !== 0) continue
    climb(allRungs(), 0)
    followDrift(batchStart(), ladder.batchLength, (ladder.denseCount - 1) * Batch.ColumnSize)
  }
  return row
}

/** Moves on to the next batch. A copy is dealt with here; any other is the caller's to insert. */
function nextBatch(): void {
  ladder.batchStamp = (ladder.batchStamp + ladder.batchLength) | 0
  ladder.isSearchable = 0
  const start = batchStart()
  let repeated = repeatedLength(start, ladder.copyDistance, Batch.Size + Length.Max)
  const repeatedByRep = repeatedLength(start, model.rep0, Batch.Size + Length.Max)
  if (repeatedByRep > repeated) {
    repeated = repeatedByRep
    ladder.copyDistance = model.rep0
  }
  // A match of the greatest length must fit at the batch's last position too.
  const copyLength = repeated - Length.Max
  ladder.isCopy = +(copyLength >= Copy.LeastLength)
  if (ladder.isCopy === 0) {
    ladder.batchLength = Math.min(Batch.Size - ladder.shortening, registers.end - start)
    ladder.shortening = Math.max(0, 2 * ladder.shortening - Batch.Size)
  } else {
    const distance = ladder.copyDistance
    ladder.batchLength = copyLength
    ladder.shortening = Batch.Size - Copy.NextBatch
    if (distance >= Batch.Size)
      climb(registers.isThorough !== 0 ? allRungs() : 1 << (ladder.rungCount - 1), 0)
    ladder.copyDistance = distance
  }
}

function allRungs(): number {
  return (1 << ladder.rungCount) - 1
}

/** Inserts the batch into `rungs`, which has a bit for each. The dense ones among `halved` take every second position. */
function climb(rungs: number, halved: number): void {
  const end = 32 - Math.clz32(rungs)
  let count = ladder.batchLength
  let hashed = Math.min(rungLengths[0], 4)
  let column = 0
  /** See `Climb`. At first it is too many for any row to be left behind. */
  let beyond: number = Batch.MaxRungs
  /** How many rows still climb. The sample lists them. */
  let climbing = count
  ladder.isSearchable = +(rungs === allRungs() && halved === 0)
  // The bytes that the longest hash of the last position covers.
  const covered = count + rungLengths[end - 1]
  beginHashes(batchStart(), covered - hashed, hashed)
  for (let rung = 0; rung < end; rung++) {
    while (hashed < rungLengths[rung]) {
      const more = Math.min(hashed, rungLengths[rung] - hashed)
      hashed += more
      lengthenHashes(covered - hashed, more)
    }
    const isDense = rung < ladder.denseCount
    if (!isDense) {
      count = thinBatch(count, column, rung === ladder.denseCount, rungHalvings[rung])
      column += Batch.ColumnSize
    } else if (rung === ladder.scout + Climb.Least && registers.isThorough !== 0 && halved === 0) {
      beyond = climbOf(column - Batch.ColumnSize)
      for (let row = 0; row < count; row++) sample[row] = row
    }
    if (isDense && rung - beyond >= ladder.scout) {
      climbing = keepMatched(climbing, column - beyond * Batch.ColumnSize, batchReach())
      insertBatch(rung, climbing, column)
      spreadColumn(climbing, count, column)
    } else if (((rungs >> rung) & 1) !== 0) {
      if (isDense && ((halved >> rung) & 1) !== 0) {
        // Neighbouring rungs take the positions that the other leaves out.
        for (let i = 0; i < count >> 1; i++) sample[i] = 2 * i + (rung & 1)
        insertBatch(rung, count >> 1, column)
      } else insertBatch(rung, count, column)
    }
    column += Batch.ColumnSize
  }
}

/** How many rungs the batch's rows climb beyond their last candidate, by the `column` of the rung above the scout. */
function climbOf(column: number): number {
  let matched = 0
  for (let row = 0; row < ladder.batchLength; row += Novelty.Step)
    matched += +isBelow(cells[column + row], batchReach())
  return Climb.Least + quotient(Climb.More * Novelty.Step * matched, ladder.batchLength + Novelty.Step)
}

/** No candidate of the batch is this far back. */
function batchReach(): number {
  return Math.min(batchStart() + ladder.batchLength, registers.dictSize)
}

/** A table grows with the strings that are new to it, so repetitive data keeps it small. */
function insertBatch(rung: number, count: number, column: number): void {
  const bits = bitsFor(rung, rungInserted[rung] + count)
  if (bits > rungBits[rung]) {
    growRung(tables[rung], rungBits[rung], bits)
    rungBits[rung] = bits
  }
  fillRung(tables[rung], rungBits[rung], ladder.batchStamp, ladder.batchLength, count, column)
  if (count > 0) ladder.copyDistance = cells[column + count - 1]
  if (rungBits[rung] < rungMostBits[rung]) {
    let newCount = 0
    for (let i = 0; i < count; i += Novelty.Step) newCount += +!isBelow(cells[column + i], registers.dictSize)
    rungInserted[rung] += Math.min(
      count,
      newCount * Novelty.Step * (rung === ladder.scout ? 1 : Novelty.Weight),
    )
  }
}

/** Whether the scout has found more than chance would. No rung up to it thins, so its rows are positions. */
function hasMatchFrom(firstRow: number): boolean {
  if (ladder.isCopy !== 0) return true
  const reach = batchReach()
  const column = ladder.scout * Batch.ColumnSize
  const worth = 8 * rungLengths[ladder.scout] - Saving.MatchCost
  let saving = 0
  let lastRow = 0
  let lastDistance = -1
  /** Of the latest match that was longer than the scout's strings. */
  let longDistance = -1
  for (let row = firstRow; row < ladder.batchLength; row++) {
    const distance = cells[column + row]
    if (!isBelow(distance, reach)) continue
    if (distance === lastDistance && row === lastRow + 1) {
      saving += 8
      longDistance = distance
    } else if (distance === lastDistance || distance === longDistance) saving += Saving.SameDistance
    else saving += Math.max(0, worth - (32 - Math.clz32(distance)))
    lastRow = row
    lastDistance = distance
  }
  return saving >= Saving.Enough
}
