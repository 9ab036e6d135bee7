import type { Memory } from '../../memory/memory.js'
import { Length } from '../constants.js'
import type { InputWindow } from '../encoder/input-window.js'
import { Batch, beginBatch, Column, lengthenHashes, thinBatch } from './batch.js'
import { commonLength, type MatchFinder, matchDistances, matchLengths } from './match-finder.js'
import { Rung, type RungShape } from './rung.js'
import { searchLadder } from './search-ladder.generated.js'

/** Random bytes do not repeat at this length, while most data that LZMA can shrink does. */
const SCOUT_LENGTH = 6

const columnCount = (shapes: readonly RungShape[]): number =>
  shapes.length + shapes.filter((shape: RungShape): boolean => shape.thins).length

/** The bytes that a ladder comes to. */
export function ladderSize(shapes: readonly RungShape[]): number {
  let integers = columnCount(shapes) * Column.Size
  for (const { bits } of shapes) integers += 1 << bits
  return integers * Int32Array.BYTES_PER_ELEMENT
}

/**
 * Finds the nearest match of at least each of several lengths, with one hash table for each: a rung. Unlike
 * the walk down a chain or a tree, no load depends on another. The tables are filled for a batch of positions
 * at a time, and only the positions that the parser asks about are compared with their candidates.
 *
 * A long match need not be found at its first byte, so the upper rungs take only a sample of the positions.
 * Any other position borrows the candidate of the next one in the sample.
 *
 * A batch in which a short pattern only goes on repeating, a run, is neither inserted nor searched. A copy of
 * something further back is inserted, since later matches would lose by finding the older place.
 */
export class Ladder implements MatchFinder {
  private readonly rungs: Rung[]
  /**
   * The results of the batch, in columns. Each rung has one of distances, valid or not. A rung that thins
   * has one before that, which leads from the rows of the rung below to its own.
   */
  private readonly cells: Int32Array
  private readonly columns: Int32Array[]
  /** A bit for each column, set for those that lead to other rows. */
  private readonly leadingColumns: number = 0
  private readonly scout: number
  /** The stamp, `origin + position`, of the batch's first position. */
  private batchStamp: number = 0
  private batchLength: number = 0
  private isRun: boolean = false
  /** The distance of the run, or else a guess at one that goes on into the next batch; valid or not. */
  private runDistance: number = -1

  constructor(
    private readonly window: InputWindow,
    shapes: readonly RungShape[],
    private readonly memory: Memory,
  ) {
    this.cells = memory.integers(columnCount(shapes) * Column.Size)
    this.rungs = []
    this.columns = []
    for (const shape of shapes) {
      this.rungs.push(new Rung(shape, (2 * this.rungs.length) / shapes.length, memory))
      if (shape.thins) this.leadingColumns |= 1 << this.addColumn()
      this.addColumn()
    }
    this.scout = shapes.findIndex(({ length }: RungShape): boolean => length >= SCOUT_LENGTH)
  }

  find(position: number, limit: number): number {
    const { window } = this
    let row = (window.origin + position - this.batchStamp) | 0
    if (row >= this.batchLength) row = this.catchUp(row)
    if (this.isRun) {
      matchLengths[0] = limit
      matchDistances[0] = this.runDistance
      return 1
    }
    const reach = Math.min(position, window.dictSize)
    return searchLadder(this.cells, this.leadingColumns, row, window.view, position, reach, limit)
  }

  /** Fills one rung only. That is enough to find these bytes when they come again. */
  skipUnmatched(position: number): number {
    let row = (this.window.origin + position - this.batchStamp) | 0
    if (row > this.batchLength) row = this.catchUp(row)
    if (row < this.batchLength) return this.hasMatchFrom(row) ? 0 : this.batchLength - row
    this.nextBatch()
    if (this.isRun) return 0
    this.climb(this.scout, this.scout + 1, -1)
    if (!this.hasMatchFrom(0)) return this.batchLength
    this.climb(0, this.rungs.length, this.scout)
    return 0
  }

  close(): void {
    for (const rung of this.rungs) rung.close()
    this.memory.release(this.cells)
  }

  private addColumn(): number {
    return this.columns.push(this.cells.subarray(this.columns.length * Column.Size)) - 1
  }

  /** Fills batches until one holds `row`, and returns its row there. */
  private catchUp(row: number): number {
    while (row >= this.batchLength) {
      row -= this.batchLength
      this.nextBatch()
      if (!this.isRun) this.climb(0, this.rungs.length, -1)
    }
    return row
  }

  private nextBatch(): void {
    this.batchStamp = (this.batchStamp + this.batchLength) | 0
    const { view, dictSize, end } = this.window
    const start = this.batchStart()
    this.batchLength = Math.min(Batch.Size, end - start)
    // A match of the greatest length must fit at the batch's last position too.
    const length = Batch.Size + Length.Max
    this.isRun =
      this.runDistance >>> 0 < Math.min(Batch.Size, start, dictSize) &&
      start + length <= end &&
      commonLength(view, start - this.runDistance - 1, start, length) === length
  }

  private batchStart(): number {
    return (this.batchStamp - this.window.origin) | 0
  }

  /** Inserts the batch into the rungs `[first, end)`, except for the one that is `done`. */
  private climb(first: number, end: number, done: number): void {
    const { rungs, columns } = this
    const { view, origin } = this.window
    let count = this.batchLength
    let hashed = Math.min(rungs[0].shape.length, 4)
    beginBatch(view, this.batchStart(), count, hashed)
    for (let index = 0, column = 0; index < end; index++, column++) {
      const { length, thins } = rungs[index].shape
      if (thins) count = thinBatch(count, columns[column++])
      lengthenHashes(view, count, hashed, length)
      hashed = length
      if (index < first || index === done) continue
      rungs[index].insert(count, origin, columns[column])
      if (count > 0) this.runDistance = columns[column][count - 1]
    }
  }

  /** No rung up to the scout thins, so its rows are positions. */
  private hasMatchFrom(firstRow: number): boolean {
    if (this.isRun) return true
    const { view, dictSize, end } = this.window
    const column = this.columns[this.scout]
    const start = this.batchStart()
    for (let row = firstRow; row < this.batchLength; row++) {
      const position = start + row
      if (column[row] >>> 0 >= Math.min(position, dictSize)) continue
      const limit = Math.min(SCOUT_LENGTH, end - position)
      if (commonLength(view, position - column[row] - 1, position, limit) === SCOUT_LENGTH) return true
    }
    return false
  }
}
