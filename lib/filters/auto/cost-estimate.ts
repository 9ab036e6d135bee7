import type { LzmaProperties } from '../../lzma/properties.js'
import { clz32, imul, log2 } from '../../math.js'

/** The ways of predicting literals that are compared. The first is the presets'. */
const LITERAL_CONTEXTS: readonly Pick<LzmaProperties, 'lc' | 'lp'>[] = [
  { lc: 3, lp: 0 },
  { lc: 4, lp: 0 },
  { lc: 3, lp: 1 },
  { lc: 2, lp: 2 },
]

/** Roughly what LZMA makes of some data, in bytes. */
export interface CostEstimate {
  matches: number
  /** For each of {@link LITERAL_CONTEXTS}. */
  literals: number[]
}

const HASH_BITS = 14
/** A prime, so that the sample has bytes from all places of a record. */
const SAMPLE_STEP = 17
/** Makes every long match worth taking, which also keeps the parse linear. */
const MIN_LITERAL_BITS = 1
/** What a match costs besides the bits of its distance, and what one at the last distance costs in all. */
const MATCH_BITS = 9
const REPEAT_BITS = 7
/** Entropy alone favours a model with many contexts. So each symbol seen in a context is charged this for learning it. */
const LEARNING_BITS = 1.5

/** Working arrays. They hold nothing between calls. */
interface Scratch {
  latest: Uint16Array
  /** Literals, by two bits of position, four bits of the previous byte, and value. */
  counts: Int32Array
  merged: Int32Array
  /** `n * log2(n)` for small `n`. */
  weights: Float32Array
}
let scratch: Scratch | undefined

const weigh = (count: number): number => count * log2(count || 1)

function getScratch(): Scratch {
  return (scratch ??= {
    latest: new Uint16Array(1 << HASH_BITS),
    counts: new Int32Array(4 * 16 * 256),
    merged: new Int32Array(16 * 256),
    weights: Float32Array.from({ length: 1024 }, (_, count) => weigh(count)),
  })
}

/** The bits that the 256 counts from `start` take in an ideal code, with the charge for learning it. */
export function entropyBits(counts: Int32Array, start: number): number {
  const { weights } = getScratch()
  let total = 0
  let bits = 0
  for (let at = start; at < start + 256; at++) {
    const count = counts[at]
    if (count === 0) continue
    total += count
    bits += LEARNING_BITS - (count < weights.length ? weights[count] : weigh(count))
  }
  return bits + weigh(total)
}

/**
 * Estimates from a greedy parse of at most 64 KiB, and from the entropy of the literals that it leaves. `period`
 * is the size of a sample or record: at that distance LZMA finds even two bytes.
 */
export function estimateCost(view: DataView, length: number, period: number): CostEstimate {
  const { counts, merged } = getScratch()
  const matchBits = parseGreedily(view, length, period, getScratch())
  // Most data leaves many rows empty.
  const rows: number[] = []
  for (let row = 0; row < 64; row++) if (!isEmpty(counts, row << 8)) rows.push(row)
  const literals: number[] = []
  for (const { lc, lp } of LITERAL_CONTEXTS) {
    merged.fill(0)
    for (const row of rows) {
      const context = (((row >> 4) & ((1 << lp) - 1)) << lc) | ((row & 15) >> (4 - lc))
      addRow(counts, row << 8, merged, context << 8)
    }
    let bits = 0
    for (let context = 0; context < 1 << (lc + lp); context++) bits += entropyBits(merged, context << 8)
    literals.push(bits / 8)
  }
  return { matches: matchBits / 8, literals }
}

function isEmpty(counts: Int32Array, start: number): boolean {
  for (let at = start; at < start + 256; at++) if (counts[at] !== 0) return false
  return true
}

function addRow(source: Int32Array, from: number, target: Int32Array, to: number): void {
  for (let byte = 0; byte < 256; byte++) target[to + byte] += source[from + byte]
}

/** What a byte costs without any context, from a sample. */
function bitsPerByte(view: DataView, length: number, counts: Int32Array): number {
  counts.fill(0, 0, 256)
  for (let at = 0; at < length; at += SAMPLE_STEP) counts[view.getUint8(at)]++
  return Math.max(MIN_LITERAL_BITS, entropyBits(counts, 0) / (length / SAMPLE_STEP))
}

/** Counts the literals, and returns the bits of the matches. A match is taken if it is cheaper than literals. */
function parseGreedily(view: DataView, length: number, period: number, { latest, counts }: Scratch): number {
  const literalBits = bitsPerByte(view, length, counts)
  latest.fill(0)
  counts.fill(0)
  let bits = 0
  let lastDistance = period
  for (let at = period; at + 4 <= length;) {
    const word = view.getInt32(at, true)
    const slot = imul(word, 0x9e3779b1) >>> (32 - HASH_BITS)
    let distance = at - latest[slot]
    latest[slot] = at
    if (view.getInt32(at - lastDistance, true) === word) distance = lastDistance
    else if (view.getInt32(at - distance, true) !== word) distance = period
    if (view.getUint16(at - distance, true) === (word & 0xffff)) {
      let end = at + 2
      while (end < length && view.getUint8(end) === view.getUint8(end - distance)) end++
      const isRepeat = distance === lastDistance || distance === period
      const matchBits = isRepeat ? REPEAT_BITS : MATCH_BITS + 32 - clz32(distance)
      if (matchBits < (end - at) * literalBits) {
        bits += matchBits
        lastDistance = distance
        at = end
        continue
      }
    }
    counts[((at & 3) << 12) | ((view.getUint8(at - 1) >> 4) << 8) | (word & 0xff)]++
    at++
  }
  return bits
}
