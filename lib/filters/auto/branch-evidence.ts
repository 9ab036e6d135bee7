import { viewOf } from '../../bytes.js'
import { clz32, imul } from '../../math.js'
import { ALIGNMENTS, type BranchFilterId } from '../filter.js'
import { createConverter } from '../prefilters/converters.js'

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
