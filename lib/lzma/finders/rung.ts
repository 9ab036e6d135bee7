import type { Memory } from '../../memory/memory.js'
import { Hash } from './match-finder.js'

export const enum Batch {
  Size = 4096,
  /** The longest rung. A batch's hashes reach this far past its end. */
  MaxRungLength = 128,
}

/** A hash for each position of the batch at hand, over as many bytes as the last rung that was climbed. */
export const batchHashes: Int32Array = /* @__PURE__ */ new Int32Array(Batch.Size + Batch.MaxRungLength)
const hashes = batchHashes

const FIRST_BITS = 10
/** A table doubles in place. Its array is replaced only at every third doubling. */
const CAPACITY_STEP_BITS = 3
const NO_INTEGERS = new Int32Array(0)

/** Joins the hashes of two runs of bytes that touch or overlap. */
const joinHashes = (first: number, second: number): number =>
  Math.imul((((first << 13) | (first >>> 19)) + second) | 0, Hash.Multiplier)

/** Makes the hashes in `[start, end)` cover `step` more bytes: at most as many as they covered. */
export function lengthenHashes(step: number, start: number, end: number): void {
  for (let i = start; i < end; i++) hashes[i] = joinHashes(hashes[i], hashes[(i + step) | 0])
}

/**
 * The latest position for each hash of `length` bytes. An entry is the position's stamp plus a scrambled
 * copy of the hash. The difference of two entries is thus their distance if the hashes are equal, and most
 * likely far too large if not, so a collision is seen without a look at the window.
 */
export class Rung {
  private table: Int32Array = NO_INTEGERS
  private bits: number = 0

  constructor(
    readonly length: number,
    private readonly maxBits: number,
    private readonly memory: Memory,
  ) {}

  /** Makes room for about `positions` entries. */
  reserve(positions: number): void {
    const bits = Math.min(Math.max(32 - Math.clz32(positions - 1), FIRST_BITS), this.maxBits)
    if (bits <= this.bits) return
    const old = this.table
    if (old.length < 1 << bits) {
      this.table = this.memory.integers(1 << (bits + ((this.maxBits - bits) % CAPACITY_STEP_BITS)))
    }
    const { table } = this
    const added = bits - this.bits
    // A slot is the top bits of a hash, so each old entry stands for all the slots that it splits into.
    if (old === NO_INTEGERS) table.fill(0, 0, 1 << bits)
    else for (let slot = (1 << bits) - 1; slot >= 0; slot--) table[slot] = old[slot >> added]
    if (old !== table) this.memory.release(old)
    this.bits = bits
  }

  /**
   * Lengthens the first `count` hashes by `step`, inserts their positions, and writes how far back each one's
   * predecessor is. No round depends on another's load, so the processor overlaps their cache misses.
   */
  climb(step: number, count: number, firstStamp: number, backs: Int32Array): void {
    const { table } = this
    const shift = 32 - this.bits
    for (let i = 0; i < count; i++) {
      const hash = joinHashes(hashes[i], hashes[(i + step) | 0])
      const slot = (hash >>> shift) | 0
      const entry = (Math.imul(hash, Hash.Multiplier) + firstStamp + i) | 0
      hashes[i] = hash
      backs[i] = entry - table[slot]
      table[slot] = entry
    }
  }

  close(): void {
    this.memory.release(this.table)
  }
}
