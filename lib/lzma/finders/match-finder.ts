import { Length } from '../constants.js'

/** The matches of the last search, each longer than the one before. */
export const matchLengths: Int32Array = /* @__PURE__ */ new Int32Array(Length.Max)
export const matchDistances: Int32Array = /* @__PURE__ */ new Int32Array(Length.Max)

/** Looks for earlier occurrences of the bytes at a position of the window. */
export interface MatchFinder {
  /**
   * Fills {@link matchLengths} and {@link matchDistances} with matches of 2 to `limit` bytes, and returns
   * their count. Positions must rise from call to call; the finder catches up on those left out.
   */
  find(position: number, limit: number): number
  /** Passes over bytes from `position` on that repeat nothing, cheaply, and returns how many: at most 4096. */
  skipUnmatched?(position: number): number
  close(): void
}

/** How far a search has come. */
export interface Findings {
  count: number
  bestLength: number
}

/** Adds the match `back` bytes earlier, if it is the longest so far. */
export function recordMatch(findings: Findings, length: number, back: number): void {
  if (length > findings.bestLength) {
    matchLengths[findings.count] = findings.bestLength = length
    matchDistances[findings.count] = back - 1
    findings.count++
  }
}

/** How many bytes agree at two places, up to `limit`. It reads whole words, so up to 8 bytes further. */
export function commonLength(view: DataView, earlier: number, later: number, limit: number): number {
  let length = 0
  let difference = view.getInt32(earlier, true) ^ view.getInt32(later, true)
  while (difference === 0 && length < limit) {
    length += 4
    difference = view.getInt32(earlier + length, true) ^ view.getInt32(later + length, true)
  }
  // The lowest set bit is in the first byte that differs.
  const excess = length + ((32 - Math.clz32(~difference & (difference - 1))) >> 3) - limit
  return limit + (excess & (excess >> 31))
}

/** Spreads the bits of a number upwards: about 2 ** 32 over the golden ratio, and odd. */
export const enum Hash {
  Multiplier = -0x61c8864f,
}
