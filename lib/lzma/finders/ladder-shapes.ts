import type { RungShape } from './rung.js'

/**
 * A ladder's rungs by length. Each of the `sampled` ones takes half of the positions of the rung below.
 * Lengths that grow by about half each time lose the least to a search that tries every length.
 */
interface LadderPlan {
  dense: readonly number[]
  sampled: readonly number[]
  /** The largest table has this many bits fewer than the dictionary: 2 to stay in cache, or to bound the memory. */
  slack: number
}

/** By depth, from 3 on. */
const PLANS: readonly LadderPlan[] = [
  { dense: [4, 7], sampled: [16], slack: 2 },
  { dense: [3, 5, 8], sampled: [20], slack: 2 },
  { dense: [3, 4, 6, 10], sampled: [24], slack: 1 },
  { dense: [3, 4, 6, 10], sampled: [18, 36], slack: 1 },
  { dense: [2, 3, 4, 6, 10], sampled: [18, 36], slack: 1 },
  { dense: [2, 3, 4, 6, 9], sampled: [14, 24, 48], slack: 1 },
  { dense: [2, 3, 4, 5, 7, 10], sampled: [16, 24, 48], slack: 1 },
  { dense: [2, 3, 4, 5, 6, 8, 11, 16], sampled: [24, 48], slack: 2 },
]
const FIRST_DEPTH = 3
const DEFAULT_DEPTH = 8
const MAX_DICT_BITS = 27

/** Short strings are fewer, and pay only when they are near, so their tables are smaller. */
function mostBits(length: number, dictBits: number): number {
  if (length <= 4) return Math.min(dictBits - 3, [12, 17, 21][length - 2])
  if (length === 5) return Math.min(dictBits - 2, 23)
  return length === 6 ? dictBits - 2 : dictBits
}

/** The depth of a ladder is its count of rungs, as near as there is a plan for. */
export function rungShapes(dictSize: number, depth: number): RungShape[] {
  const planIndex = Math.min(Math.max((depth || DEFAULT_DEPTH) - FIRST_DEPTH, 0), PLANS.length - 1)
  const { dense, sampled, slack } = PLANS[planIndex]
  const dictBits = Math.min(32 - Math.clz32(dictSize - 1), MAX_DICT_BITS)
  const fullBits = dictBits - slack
  return [
    ...dense.map((length: number): RungShape => ({
      length,
      bits: Math.min(fullBits, mostBits(length, dictBits)),
      thins: false,
    })),
    ...sampled.map((length: number, index: number): RungShape => ({
      length,
      bits: fullBits - index,
      thins: true,
    })),
  ]
}
