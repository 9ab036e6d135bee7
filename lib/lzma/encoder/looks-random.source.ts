import { scratch } from '../../kernels/language.source.js'
import { byteAt } from '../../kernels/window.source.js'

const enum Sample {
  Length = 4096,
  /** A cell is a byte together with the top three bits of the one before it, which is what predicts a literal. */
  CellCount = 8 * 256,
  /** Pairs of equal cells in a random sample. They vary by 64, so a tenth more does not happen by chance. */
  ExpectedPairs = (Length * (Length - 1)) / 2 / CellCount,
  TooManyPairs = ExpectedPairs + ((ExpectedPairs / 10) | 0),
}

const counts: Int32Array = scratch(Int32Array, Sample.CellCount)

/** Whether the 4 KiB from `start` on are spread so evenly that coding them as literals cannot gain. */
export function looksRandom(start: number): boolean {
  for (let cell = 0; cell < Sample.CellCount; cell++) counts[cell] = 0
  let pairs = 0
  for (let i = start; i < start + Sample.Length; i++) {
    const cell = ((byteAt(i) >> 5) << 8) | byteAt(i + 1)
    pairs += counts[cell]
    counts[cell]++
  }
  return pairs <= Sample.TooManyPairs
}
