// Where a copy gains or loses a byte every few bytes, its distance drifts. Its pieces are short, so for many of them
// the rungs have only a nearer string, which is shorter. But the distance of each piece is next to that of the one
// before. So this follows the pieces through a batch, and puts them among the candidates of the top dense rung.
import { fields } from '../../kernels/language.source.js'
import { Batch } from '../encoder/limits.js'
import { lengthAt } from './matches.source.js'
import { cells } from './rung.source.js'

const enum Drift {
  /** The most by which the distances of neighbouring pieces differ. */
  Step = 2,
  LeastPiece = 3,
  /** After this many bytes without a piece, a rung's candidate is the next guess. */
  LongestGap = LeastPiece - 1,
}

/** How many steps the search goes on without finding a piece that the rung lacks. */
const enum Patience {
  First = 64,
  PerPiece = 8,
  Most = 512,
  /** Once it has run out, it comes back after this many batches. */
  Pause = 4,
}

const drift = fields({ distance: 0, patience: 0, paused: 0 })

/** Improves the batch of `length` rows from `start` on, whose top dense rung has `column`. */
export function followDrift(start: number, length: number, column: number): void {
  if (drift.patience === 0) {
    drift.paused = (drift.paused + 1) & (Patience.Pause - 1)
    if (drift.paused === 0) drift.patience = Patience.First
  }
  let row = 0
  let gap = 0
  while (row < length && drift.patience > 0) {
    drift.patience--
    const before = drift.distance
    let piece = nextPiece(start + row)
    // Where there are few letters, chance yields a piece next to any distance. A longer match shows the right one.
    const sampled = sampledCandidate(row, column + Batch.ColumnSize)
    const sampledLength = lengthAt(start + row, sampled)
    if (sampledLength > Math.max(piece, Drift.LeastPiece)) {
      drift.distance = sampled
      piece = sampledLength
    } else if (piece > 0) {
      const isNew = piece > lengthAt(start + row, cells[column + row])
      if (isNew && drift.distance !== before)
        drift.patience = Math.min(drift.patience + Patience.PerPiece, Patience.Most)
      for (let i = 0; isNew && i < piece - 1 && row + i < length; i++) {
        if (piece - i > lengthAt(start + row + i, cells[column + row + i]))
          cells[column + row + i] = drift.distance
      }
    } else if (gap >= Drift.LongestGap) piece = guessPiece(start + row, column + row)
    gap = piece > 0 ? 0 : gap + 1
    row += Math.max(piece, 1)
  }
}

/** The candidate for a row of the first sampled rung, which has `column` and the next. */
function sampledCandidate(row: number, column: number): number {
  return cells[column + Batch.ColumnSize + cells[column + row]]
}

/** Moves the distance to the longest piece next to it. Returns the length of that, or 0 if there is none. */
function nextPiece(position: number): number {
  const last = drift.distance
  let longest = 0
  for (let distance = last - Drift.Step; distance <= last + Drift.Step; distance++) {
    const length = lengthAt(position, distance)
    if (length >= Drift.LeastPiece && length > longest) {
      longest = length
      drift.distance = distance
    }
  }
  return longest
}

/** The same for the candidate of the highest rung that has one, from `topCell` down. */
function guessPiece(position: number, topCell: number): number {
  for (let cell = topCell; cell >= 0; cell -= Batch.ColumnSize) {
    const length = lengthAt(position, cells[cell])
    if (length >= Drift.LeastPiece) {
      drift.distance = cells[cell]
      return length
    }
  }
  return 0
}
