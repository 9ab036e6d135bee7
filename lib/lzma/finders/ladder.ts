import type { Memory } from '../../memory/memory.js'
import type { InputWindow } from '../encoder/input-window.js'
import { commonLength, type MatchFinder, matchDistances, matchLengths } from './match-finder.js'
import { Batch, batchHashes, lengthenHashes, Rung } from './rung.js'

/** The length of a rung, at most twice that of the one before, and the bits of its table's size. */
export type RungShape = readonly [length: number, bits: number]

/** The padding keeps the columns out of each other's cache sets. */
const enum Column {
  Size = Batch.Size + 16,
}

/** Random bytes do not repeat at this length, while most data that LZMA can shrink does. */
const SCOUT_LENGTH = 6

const lengths = matchLengths
const distances = matchDistances
const hashes = batchHashes
const candidates = /* @__PURE__ */ new Int32Array(32)

/** The bytes that a ladder comes to. */
export function ladderSize(shapes: readonly RungShape[]): number {
  let integers = 0
  for (const [, bits] of shapes) integers += (1 << bits) + Column.Size
  return integers * Int32Array.BYTES_PER_ELEMENT
}

/**
 * Finds the nearest match of at least each of several lengths, with one hash table for each: a rung. Unlike
 * the walk down a chain or a tree, no load depends on another. The tables are filled for a batch of positions
 * at a time, and only the positions that the parser asks about are compared with their candidates.
 */
export class Ladder implements MatchFinder {
  private readonly rungs: Rung[]
  /** A column for each rung: how far back the candidate for each position of the batch is, if it is valid. */
  private readonly backs: Int32Array
  private readonly columns: Int32Array[]
  private readonly scout: number
  /** The stamp, `origin + position`, of the batch's first position. */
  private batchStamp: number = 0
  private batchLength: number = 0
  private inserted: number = 0

  constructor(
    private readonly window: InputWindow,
    shapes: readonly RungShape[],
    private readonly memory: Memory,
  ) {
    this.rungs = shapes.map(([length, bits]: RungShape): Rung => new Rung(length, bits, memory))
    this.backs = memory.integers(shapes.length * Column.Size)
    this.columns = this.rungs.map((_: Rung, index: number): Int32Array =>
      this.backs.subarray(index * Column.Size),
    )
    this.scout = shapes.findIndex(([length]: RungShape): boolean => length >= SCOUT_LENGTH)
  }

  find(position: number, limit: number): number {
    const { window, backs } = this
    const { view } = window
    let row = (window.origin + position - this.batchStamp) | 0
    if (row >= this.batchLength) row = this.catchUp(row)
    const reach = Math.min(position, window.dictSize)

    // Keeps the valid candidates that differ from the rung below, without a branch to mispredict.
    let candidateCount = 0
    for (let cell = row, previous = -1; cell < backs.length; cell += Column.Size) {
      const distance = (backs[cell] - 1) | 0
      candidates[candidateCount] = distance
      candidateCount += +(distance >>> 0 < reach >>> 0) & +(distance !== previous)
      previous = distance
    }

    let count = 0
    let bestLength = 1
    for (let i = 0; i < candidateCount; i++) {
      const distance = candidates[i]
      const length = commonLength(view, (position - distance - 1) | 0, position, limit)
      const ifBetter = (bestLength - length) >> 31
      lengths[count] = length
      distances[count] = distance
      count -= ifBetter
      bestLength += (length - bestLength) & ifBetter
    }
    return count
  }

  /** Fills one rung only. That is enough to find these bytes when they come again. */
  skipUnmatched(position: number): number {
    let row = (this.window.origin + position - this.batchStamp) | 0
    if (row > this.batchLength) row = this.catchUp(row)
    if (row < this.batchLength) return this.hasMatchFrom(row) ? 0 : this.batchLength - row
    this.beginBatch()
    this.climb((rung: number): boolean => rung === this.scout, this.scout + 1)
    if (!this.hasMatchFrom(0)) return this.batchLength
    this.climb((rung: number): boolean => rung !== this.scout, this.rungs.length)
    return 0
  }

  close(): void {
    for (const rung of this.rungs) rung.close()
    this.memory.release(this.backs)
  }

  /** Fills batches until one holds `row`, and returns its row there. */
  private catchUp(row: number): number {
    while (row >= this.batchLength) {
      row -= this.batchLength
      this.beginBatch()
      this.climb((): boolean => true, this.rungs.length)
    }
    return row
  }

  private beginBatch(): void {
    this.batchStamp = (this.batchStamp + this.batchLength) | 0
    this.batchLength = Math.min(Batch.Size, this.window.end - this.batchStart())
    this.inserted = Math.min(this.inserted + this.batchLength, 1 << 28)
  }

  private batchStart(): number {
    return (this.batchStamp - this.window.origin) | 0
  }

  /** Hashes the batch for the first `rungCount` rungs, and inserts it into the chosen ones. */
  private climb(isChosen: (rung: number) => boolean, rungCount: number): void {
    const { rungs, batchLength } = this
    const start = this.batchStart()
    const topLength = rungs[rungCount - 1].length
    hashes.set(this.window.bytes.subarray(start, start + batchLength + topLength - 1))
    for (let index = 0, hashed = 1; index < rungCount; index++) {
      const rung = rungs[index]
      // A lowest rung of 3 or 4 bytes is two steps up.
      if (rung.length > 2 * hashed) lengthenHashes(hashed++, 0, batchLength + topLength - 2)
      const step = rung.length - hashed
      const end = batchLength + topLength - rung.length
      if (isChosen(index)) {
        // Each rung grows at a different batch, so that no single step takes long.
        rung.reserve(2 * this.inserted + (this.inserted > 16 * Batch.Size ? 2 * index * Batch.Size : 0))
        rung.climb(step, batchLength, this.batchStamp, this.columns[index])
        lengthenHashes(step, batchLength, end)
      } else lengthenHashes(step, 0, end)
      hashed = rung.length
    }
  }

  private hasMatchFrom(firstRow: number): boolean {
    const { view, dictSize, end } = this.window
    const backs = this.columns[this.scout]
    const start = this.batchStart()
    for (let row = firstRow; row < this.batchLength; row++) {
      const position = start + row
      if ((backs[row] - 1) >>> 0 >= Math.min(position, dictSize)) continue
      const limit = Math.min(SCOUT_LENGTH, end - position)
      if (commonLength(view, position - backs[row], position, limit) === SCOUT_LENGTH) return true
    }
    return false
  }
}
