import type { Arena } from '../../kernels/arena.js'
import { nextCapacity } from '../../memory/memory.js'
import { Length } from '../constants.js'
import { Batch, HashedTable } from '../encoder/limits.js'
import { type Kernels, Own, type Registers } from '../encoder/program.generated.js'
import { isTreeFinder, type LzmaSettings } from '../settings.js'

export type EncoderArena = Arena<Kernels, Registers>

/** The memory of a match finder. Kernels cannot allocate, so its tables are made ready ahead of them. */
export interface FinderTables {
  /** The bytes that each table comes to once the input has filled the dictionary. */
  readonly tableSizes: readonly number[]
  /** The bytes of its other arrays. */
  readonly fixedSize: number
  /** Due once, when there first is enough input to code. */
  start(arena: EncoderArena): void
  /** Makes room for all the input in the window. `taken` counts what has slid out too. */
  reserve(arena: EncoderArena, taken: number): void
}

export function finderTables(settings: LzmaSettings): FinderTables {
  return settings.mf === 'ladder' ? ladderTables(settings) : hashedTables(settings)
}

/**
 * A ladder's rungs by length. Each of the `sampled` ones takes half of the positions of the rung below, as a rule.
 * Lengths that grow by about half each time lose the least to a search that tries every length.
 */
interface LadderShape {
  dense: readonly number[]
  sampled: readonly number[]
  /**
   * How many bits fewer than the dictionary a table has: the scout's, those for 5 to 7 bytes, those for more, and the
   * first sampled one. Each further sampled one is half as large. A caller's `memlimit` may rest on the sum, so one
   * table can grow only at the cost of another.
   */
  slack: readonly [scout: number, middle: number, long: number, sampled: number]
  /** The top rung takes one in two to the power of this, and not half, so that a small table reaches further back. */
  topHalvings?: number
  /** Matches up to this length get no probe, which saves time. */
  unprobedLength?: number
}

/** By depth, from 3 on. */
const SHAPES: readonly LadderShape[] = [
  { dense: [3], sampled: [6, 16], slack: [1, 4, 4, 4], topHalvings: 4 },
  { dense: [3, 6], sampled: [10, 32], slack: [2, 2, 2, 3], topHalvings: 2, unprobedLength: 15 },
  { dense: [3, 5, 8], sampled: [16, 48, 128], slack: [1, 3, 1, 3] },
  { dense: [3, 4, 6, 10], sampled: [18, 48, 128], slack: [1, 3, 1, 3] },
  { dense: [2, 3, 4, 6, 10], sampled: [16, 48, 128], slack: [1, 3, 1, 3] },
  { dense: [2, 3, 4, 6, 9], sampled: [14, 28, 64], slack: [1, 3, 1, 2] },
  { dense: [2, 3, 4, 5, 7, 10], sampled: [16, 32, 72], slack: [1, 3, 1, 3] },
  { dense: [2, 3, 4, 5, 6, 8, 11, 16], sampled: [32, 80], slack: [1, 3, 2, 3] },
]
/** For `extreme`, with a depth beyond those. */
const TALLEST_SHAPE: LadderShape = {
  dense: [2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 19, 25, 34, 48],
  sampled: [68, 100, 160, 272],
  slack: [1, 3, 3, 4],
}
const FIRST_DEPTH = 3
const DEFAULT_DEPTH = 9
const MAX_DICT_BITS = 27
/** Four bytes from further back than this many bits reach cost more as a match than as literals. */
const MAX_SCOUT_BITS = 23
/** A table doubles in place. It gets more room only at every third doubling. */
const ROOM_STEP_BITS = 3

/** The most bits of each rung's table. */
function tableBitsOf({ dense, sampled, slack }: LadderShape, dictBits: number): number[] {
  const [scoutBits, middleBits, longBits, sampledBits] = slack.map((bits) => dictBits - bits)
  const denseBits = dense.map((length) => {
    // In hashes and ids all short strings differ, and only the scout finds those that recur. So it may grow large.
    if (length === (dense.includes(4) ? 4 : 3)) return Math.min(scoutBits, MAX_SCOUT_BITS)
    // Short strings are fewer, and pay only when they are near, so their tables are smaller.
    if (length <= 3) return Math.min(dictBits - 3, length === 2 ? 12 : 17)
    if (length === 5) return Math.min(middleBits, 23)
    return length <= 7 ? middleBits : longBits
  })
  return [...denseBits, ...sampled.map((_, index) => sampledBits - index)]
}

/** The depth of a ladder is about its count of rungs, as far as there are shapes. */
function ladderTables({ dictSize, depth, mode, isThorough }: LzmaSettings): FinderTables {
  const index = Math.max((depth || DEFAULT_DEPTH) - FIRST_DEPTH, 0)
  const shape = SHAPES[index] ?? (isThorough ? TALLEST_SHAPE : SHAPES.at(-1)!)
  const { dense, sampled, topHalvings = 1, unprobedLength = Length.Min } = shape
  const lengths = [...dense, ...sampled]
  const tableBits = tableBitsOf(shape, Math.min(32 - Math.clz32(dictSize - 1), MAX_DICT_BITS))
  const fixedSize = (lengths.length + sampled.length) * Batch.ColumnSize * Int32Array.BYTES_PER_ELEMENT

  return {
    tableSizes: tableBits.map((bits) => Int32Array.BYTES_PER_ELEMENT << bits),
    fixedSize,
    start(arena: EncoderArena): void {
      arena.reserve(Own.cells, fixedSize)
      for (const [rung, length] of lengths.entries()) {
        const halvings = rung < dense.length ? 0 : rung < lengths.length - 1 ? 1 : topHalvings
        arena.kernels.addRung(length, tableBits[rung], halvings)
      }
      // Probes save the fast parser 1 to 3 % for up to a tenth more time, and the optimal one a tenth of that.
      arena.kernels.probeBeyond(mode === 'fast' || isThorough ? unprobedLength : Length.Max)
    },
    reserve(arena: EncoderArena): void {
      for (const [rung, most] of tableBits.entries()) {
        const bits = arena.kernels.rungBitsNeeded(rung)
        arena.reserve(
          Own.tables + rung,
          Int32Array.BYTES_PER_ELEMENT << (bits + ((most - bits) % ROOM_STEP_BITS)),
        )
      }
    },
  }
}

const GROWTH_FACTOR = 8

/** The tables of a hash chain or a binary tree. */
function hashedTables({ mf, dictSize, ...settings }: LzmaSettings): FinderTables {
  const isTree = isTreeFinder(mf)
  const hashLength = Number(mf[2])
  const niceLen = Math.max(settings.niceLen, hashLength)
  const ringSize = dictSize + 1
  // The depths that xz documents for 0.
  const depth = Math.min(settings.depth || (isTree ? 16 + (niceLen >> 1) : 4 + (niceLen >> 2)), ringSize)
  const bytesPerPosition = (isTree ? 2 : 1) * Int32Array.BYTES_PER_ELEMENT
  const headBits = (size: number): number =>
    Math.min(Math.max(31 - Math.clz32(size - 1), 12), hashLength === 2 ? 16 : 22)
  const headsSize = (bits: number): number =>
    ((1 << bits) + ((hashLength - 2) << Math.min(bits, HashedTable.ShortHeadBits))) *
    Int32Array.BYTES_PER_ELEMENT

  return {
    tableSizes: [headsSize(headBits(dictSize)), ringSize * bytesPerPosition],
    fixedSize: 0,
    start(arena: EncoderArena): void {
      // Only the length of an input that is shorter than the lookahead is known however it was cut.
      const { isFinal, end } = arena.registers
      const bits = headBits(Math.min(dictSize, isFinal ? 4 * end : Infinity))
      arena.reserve(Own.tables + HashedTable.Heads, headsSize(bits))
      arena.kernels.startHashedFinder(+isTree, hashLength, niceLen, depth, bits)
    },
    reserve(arena: EncoderArena, taken: number): void {
      arena.reserve(
        Own.tables + HashedTable.Links,
        nextCapacity(taken, ringSize, GROWTH_FACTOR) * bytesPerPosition,
      )
    },
  }
}
