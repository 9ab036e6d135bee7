import { nextCapacity } from '../../memory/memory.js'
import { HashedTable } from '../encoder/limits.js'
import { Own } from '../encoder/program.generated.js'
import { isTreeFinder, type LzmaSettings } from '../settings.js'
import type { EncoderArena, FinderPlan } from './finder-plan.js'

const GROWTH_FACTOR = 8

/** The plan of a hash chain or a binary tree. */
export function planHashedFinder({ mf, dictSize, ...settings }: LzmaSettings): FinderPlan {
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
