import { Hash } from './match-finder.js'

// The positions that are being inserted into a ladder, and a hash of the bytes at each. A batch lives only
// during one synchronous call, so all ladders share it.

export const enum Batch {
  Size = 4096,
}

/** A batch's results, a row for each position. The padding holds an end mark, and spreads the cache sets. */
export const enum Column {
  Size = Batch.Size + 16,
}

export const batch: { readonly hashes: Int32Array; readonly positions: Int32Array } = {
  hashes: /* @__PURE__ */ new Int32Array(Batch.Size),
  positions: /* @__PURE__ */ new Int32Array(Batch.Size),
}

/** Starts with `count` positions from `start` on, and hashes of their first `length` bytes: at most 4. */
export function beginBatch(view: DataView, start: number, count: number, length: number): void {
  const { hashes, positions } = batch
  const unusedBits = 32 - 8 * length
  for (let i = 0; i < count; i++) {
    const position = (start + i) | 0
    positions[i] = position
    hashes[i] = Math.imul(view.getInt32(position, true) << unusedBits, Hash.Multiplier)
  }
}

/** Makes hashes of `from` bytes into hashes of `to` bytes. */
export function lengthenHashes(view: DataView, count: number, from: number, to: number): void {
  for (let offset = from; offset < to; offset += 4) {
    const mask = -1 >>> (8 * Math.max(0, offset + 4 - to))
    mixWords(view, count, offset, mask | 0)
  }
}

function mixWords(view: DataView, count: number, offset: number, mask: number): void {
  const { hashes, positions } = batch
  for (let i = 0; i < count; i++) {
    const hash = hashes[i]
    const word = view.getInt32((positions[i] + offset) | 0, true) & mask
    hashes[i] = Math.imul((((hash << 13) | (hash >>> 19)) + word) | 0, Hash.Multiplier)
  }
}

/**
 * Keeps about half of the positions, and returns their count. The hash decides, so equal bytes are kept in
 * every place or in none. `nextKept` gets, for each old row, the new row of the first kept one from there on.
 */
export function thinBatch(count: number, nextKept: Int32Array): number {
  const { hashes, positions } = batch
  let kept = 0
  for (let i = 0; i < count; i++) {
    const hash = hashes[i]
    nextKept[i] = kept
    hashes[kept] = hash
    positions[kept] = positions[i]
    kept = (kept + 1 + (hash >> 31)) | 0
  }
  nextKept[count] = kept
  return kept
}
