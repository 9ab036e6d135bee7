// A copy with a change every few bytes has only short matches, and for those a finder nearly always knows a nearer
// place. So this looks the other way round: it takes pairs of bytes from all over the window, and looks for each in
// the input that comes next. One hit in the original gives the distance, and counting equal bytes tells it from chance.
import { scratch } from '../../kernels/language.source.js'
import { pairAt } from '../../kernels/window.source.js'
import { countEqual, Hash } from './matches.source.js'

const enum Ahead {
  Length = 1000,
  Bits = 11,
}

/** In bytes. A distance gets a longer look only if it has done well in the shorter one. */
const enum Look {
  Short = 8,
  Middle = 32,
  Long = 256,
  /** Of the long look. */
  LeastEqual = 160,
}

/** By the hash of a pair: where it comes next. */
const offsets: Int32Array = scratch(Int32Array, 1 << Ahead.Bits)

/**
 * Returns a distance below `reach` that repeats most of the bytes from `position` on, or -1. It tries about
 * `2 ** sampleBits` places, and needs 1 KiB of input.
 */
export function findOriginal(position: number, reach: number, sampleBits: number): number {
  for (let slot = 0; slot < 1 << Ahead.Bits; slot++) offsets[slot] = 0
  for (let offset = 1; offset < Ahead.Length; offset++) offsets[slotOfPair(position + offset)] = offset
  let bestWay = 0
  let bestCount = 0
  for (let back = 1; back < reach - Ahead.Length; back += (reach >> sampleBits) | 1) {
    const way = back + offsets[slotOfPair(position - back)]
    if (way === back || 2 * countEqual(position, Look.Short, way) < Look.Short) continue
    const count = countEqual(position, Look.Middle, way)
    if (count > bestCount) {
      bestWay = way
      bestCount = count
    }
  }
  return bestWay > 0 && countEqual(position, Look.Long, bestWay) > Look.LeastEqual ? bestWay - 1 : -1
}

function slotOfPair(at: number): number {
  return Math.imul(pairAt(at), Hash.Multiplier) >>> (32 - Ahead.Bits)
}
