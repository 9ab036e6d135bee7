// Generated from fill-rung.source.ts by `npm run generate`. Read and edit that file.
import { Hash } from './match-finder.js'
import { batch } from './batch.js'

const enum Table {
  FirstLargeBits = 17,
  NearBits = 14,
}

export const fillRung = /* @__PURE__ */ (() => {
  const batch$$ = batch
  function fillRung(
    table: Int32Array,
    bits: number,
    count: number,
    origin: number,
    distances: Int32Array,
  ): void {
    const batch$ = batch$$
    const hashes = batch$.hashes
    const positions = batch$.positions
    const shift = (32 - bits) | 0
    let farCount = 0
    if (bits >= Table.FirstLargeBits) {
      for (let i = 0; i < count; i = (i + 64) | 0)
        farCount = (farCount + +(distances[i] >>> Table.NearBits !== 0)) | 0
    }
    if (farCount > count >> 8) {
      let touched = 0
      for (let i = 0; ((i + 4) | 0) <= count; i = (i + 4) | 0) {
        touched |= table[(hashes[(i + 0) | 0] >>> shift) | 0]
        touched |= table[(hashes[(i + 1) | 0] >>> shift) | 0]
        touched |= table[(hashes[(i + 2) | 0] >>> shift) | 0]
        touched |= table[(hashes[(i + 3) | 0] >>> shift) | 0]
      }
      distances[count] = touched
    }
    for (let i = 0; i < count; i = (i + 1) | 0) {
      const hash = hashes[i]
      const slot = (hash >>> shift) | 0
      const entry = (Math.imul(hash, Hash.Multiplier) + origin + positions[i]) | 0
      distances[i] = (entry + ~table[slot]) | 0
      table[slot] = entry
    }
    distances[count] = -1
  }
  return fillRung
})()
