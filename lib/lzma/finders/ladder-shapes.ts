import type { RungShape } from './rung.js'

/**
 * A ladder's rungs by length. Each of the `sampled` ones takes half of the positions of the rung below.
 * Lengths that grow by about half each time lose the least to a search that tries every length.
 */
interface LadderPlan {
  dense: readonly number[]
  sampled: readonly number[]
}

/** By depth, from 3 on. */
const PLANS: readonly LadderPlan[] = [
  { dense: [4, 7], sampled: [16] },
  { dense: [3, 5, 8], sampled: [20] },
  { dense: [3, 4, 6, 10], sampled: [24] },
  { dense: [3, 4, 6, 10], sampled: [18, 36] },
  { dense: [2, 3, 4, 6, 10], sampled: [18, 36] },
  { dense: [2, 3, 4, 6, 9], sampled: [14, 24, 48] },
  { dense: [2, 3, 4, 5, 7, 10], sampled: [16, 24, 48] },
  { dense: [2, 3, 4, 5, 6, 8, 11, 16], sampled: [24, 48] },
]
const FIRST_DEPTH = 3
const DEFAULT_DEPTH = 8
/** By length. Short strings are few, and pay only when they are near. */
const MAX_BITS: readonly number[] = [0, 0, 12, 17, 21, 23]

/** The depth of a ladder is its count of rungs, as near as there is a plan for. */
export function rungShapes(dictSize: number, depth: number): RungShape[] {
  const { dense, sampled } =
    PLANS[Math.min(Math.max((depth || DEFAULT_DEPTH) - FIRST_DEPTH, 0), PLANS.length - 1)]
  // Tables of the shortest and the longest ladders are smaller: to stay in cache, and to bound the memory.
  const slack = dense.length <= 3 || dense.length > 6 ? 2 : 1
  const dictBits = Math.min(32 - Math.clz32(dictSize - 1), 27)
  const fullBits = dictBits - slack
  const shape = (length: number, bits: number, thins: boolean): RungShape => ({
    length,
    bits: Math.min(bits, MAX_BITS[length] ?? bits),
    thins,
  })
  return [
    ...dense.map((length: number): RungShape =>
      shape(length, Math.min(fullBits, dictBits - (length < 5 ? 3 : length < 7 ? 2 : 1)), false),
    ),
    ...sampled.map((length: number, index: number): RungShape => shape(length, fullBits - index, true)),
  ]
}
