// Runs a branch filter or a delta on a copy of some data, and measures what it does. survey.ts weighs the results.
import { viewOf } from '../../bytes.js'
import { clz32, imul } from '../../math.js'
import { ALIGNMENTS, type BranchFilterId } from '../filter.js'
import { deltaConverter } from '../prefilters/delta.js'
import { createConverter } from '../prefilters/prefilter.js'
import { type CostEstimate, entropyBits, estimateCost } from './cost-estimate.js'

/** The branch filters that are tried. RISC-V is missing because xz 5.4 cannot read it. */
export const BRANCH_CANDIDATES: readonly BranchFilterId[] = [
  'x86',
  'arm64',
  'armthumb',
  'arm',
  'powerpc',
  'sparc',
  'ia64',
]

/** What a branch filter does to some data. */
export interface BranchEvidence {
  /** How many places it changes. */
  changed: number
  /** How many more of them repeat an earlier one than did before. It is negative where the filter does harm. */
  newRepeats: number
}

const HASH_BITS = 12
let seen: Int32Array | undefined

/** Records `word` in the hash table at `words[start]`. Returns 1 if its slot held that word already, and else 0. */
function repeats(words: Int32Array, start: number, word: number): number {
  const slot = start + (imul(word, 0x9e3779b1) >>> (32 - HASH_BITS))
  const isRepeat = words[slot] === word
  words[slot] = word
  return +isRepeat
}

/** Runs the filter on a copy of `plain` in `spare`, and compares. */
export function tryBranchFilter(id: BranchFilterId, plain: Uint8Array, spare: Uint8Array): BranchEvidence {
  spare.set(plain)
  const before = viewOf(plain)
  const after = viewOf(spare)
  // The address is arbitrary, but far from 0, so that each branch which the filter converts also changes.
  createConverter({ id, startOffset: 0 }, 1)(after, plain.length, 0x555550)
  // Within an Itanium bundle, instructions start anywhere.
  return compare(before, after, plain.length, id === 'ia64' ? 1 : ALIGNMENTS[id])
}

function compare(before: DataView, after: DataView, length: number, alignment: number): BranchEvidence {
  const words = (seen ??= new Int32Array(2 << HASH_BITS)).fill(-1)
  let changed = 0
  let newRepeats = 0
  for (let at = 0; at + 8 <= length; at += 4) {
    const difference = before.getInt32(at, true) ^ after.getInt32(at, true)
    if (difference === 0) continue
    // Go to the instruction that holds the first changed byte.
    at = (at + ((31 - clz32(difference & -difference)) >> 3)) & -alignment
    changed++
    newRepeats +=
      repeats(words, 0, after.getInt32(at, true)) - repeats(words, 1 << HASH_BITS, before.getInt32(at, true))
  }
  return { changed, newRepeats }
}

/** The usual sizes of samples, pixels and small records. */
const DISTANCES: readonly number[] = [1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32]
const STRIPE_COUNT = 8
const STRIPE_LENGTH = 480
/** A multiple of the true distance does nearly as well, so a longer one must be better by this factor. */
const CLEARLY_BETTER = 0.99

/** The distance whose differences vary least in a sample, if they vary less than the bytes themselves. */
export function likelyDistance(bytes: Uint8Array): number | undefined {
  const counts = new Int32Array(256)
  let best: number | undefined
  let fewestBits = sampleBits(bytes, 0, counts)
  for (const distance of DISTANCES) {
    const bits = sampleBits(bytes, distance, counts)
    if (bits >= fewestBits * CLEARLY_BETTER) continue
    best = distance
    fewestBits = bits
  }
  return best
}

/** Distance 0 stands for the plain bytes. */
function sampleBits(bytes: Uint8Array, distance: number, counts: Int32Array): number {
  const stride = Math.ceil(bytes.length / STRIPE_COUNT)
  const ifDelta = distance > 0 ? 0xff : 0
  counts.fill(0)
  for (let start = DISTANCES[DISTANCES.length - 1]; start < bytes.length; start += stride) {
    const end = Math.min(start + Math.min(stride, STRIPE_LENGTH), bytes.length)
    for (let at = start; at < end; at++) counts[(bytes[at] - (bytes[at - distance] & ifDelta)) & 0xff]++
  }
  return entropyBits(counts, 0)
}

/** Runs the filter on a copy of `plain` in `spare`, and estimates the cost of that. */
export function tryDelta(distance: number, plain: Uint8Array, spare: Uint8Array): CostEstimate {
  spare.set(plain)
  const view = viewOf(spare)
  deltaConverter(distance, 1)(view, plain.length, 0)
  return estimateCost(view, plain.length, distance)
}
