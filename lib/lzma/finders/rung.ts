import type { Memory } from '../../memory/memory.js'
import { fillRung } from './fill-rung.generated.js'

const FIRST_BITS = 10
/** A table doubles in place. Its array is replaced only at every third doubling. */
const CAPACITY_STEP_BITS = 3
const NO_INTEGERS = new Int32Array(0)

/** One table of a ladder. */
export interface RungShape {
  /** How many bytes are hashed. */
  length: number
  /** The table comes to `2 ** bits` entries. */
  bits: number
  /** Whether it takes only half of the positions that the rung below it takes. */
  thins: boolean
}

/**
 * The latest position for each hash. An entry is the position's stamp plus a scrambled copy of the hash. The
 * difference of two entries is thus their distance if the hashes are equal, and most likely far too large if
 * not, so a collision is seen without a look at the window.
 */
export class Rung {
  private table: Int32Array = NO_INTEGERS
  private bits: number = 0
  private inserted: number = 0

  /** `headStart` has each rung grow at a different time, so that no single step takes long. */
  constructor(
    readonly shape: RungShape,
    private readonly headStart: number,
    private readonly memory: Memory,
  ) {}

  /** Inserts the batch, and writes the distance to each position's predecessor. */
  insert(count: number, origin: number, distances: Int32Array): void {
    if (this.bits < this.shape.bits) this.reserve((this.inserted += count))
    fillRung(this.table, this.bits, count, origin, distances)
  }

  close(): void {
    this.memory.release(this.table)
  }

  private reserve(entries: number): void {
    const maxBits = this.shape.bits
    const wanted = Math.floor(entries * (2 + this.headStart))
    const bits = Math.min(Math.max(31 - Math.clz32(wanted), FIRST_BITS), maxBits)
    if (bits <= this.bits) return
    const old = this.table
    if (old.length < 1 << bits) {
      this.table = this.memory.integers(1 << (bits + ((maxBits - bits) % CAPACITY_STEP_BITS)))
    }
    const { table } = this
    const added = bits - this.bits
    // A slot is the top bits of a hash, so each old entry stands for all the slots that it splits into.
    if (old === NO_INTEGERS) table.fill(0, 0, 1 << bits)
    else for (let slot = (1 << bits) - 1; slot >= 0; slot--) table[slot] = old[slot >> added]
    if (old !== table) this.memory.release(old)
    this.bits = bits
  }
}
