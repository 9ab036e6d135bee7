// A copy with a change every few bytes has only short matches, and so do the low bytes of a counter that has wrapped.
// For those a finder nearly always knows a nearer place. So this looks the other way round: it takes pairs of bytes
// from all over the window, and looks for each in the input that comes next. One hit gives a distance, and a count of
// the bytes that it repeats tells it from chance.
import { scratch } from '../../kernels/language.source.js'
import { byteAt, pairAt } from '../../kernels/window.source.js'
import { Hash } from '../finders/matches.source.js'
import { model } from '../model.source.js'
import { registers } from './registers.source.js'

const enum Ahead {
  /** With a pair at its end, this is within the input that `canRehearse` makes sure of. */
  Length = 1000,
  SlotBits = 11,
}

/** How many places in the window are tried beside either parser, in bits. That takes about 1 % of the time. */
const enum Places {
  Fast = 10,
  Optimal = 11,
}

/** How many misses are looked at. A distance gets a longer look only if it has done well in the shorter one. */
const enum Look {
  Short = 8,
  Middle = 32,
  Long = 256,
}

/** The next positions whose bytes the last distance does not repeat. */
const misses: Int32Array = scratch(Int32Array, Ahead.Length)
/** By the hash of a pair that has a miss in it: its position, or 0. */
const missOfPair: Int32Array = scratch(Int32Array, 1 << Ahead.SlotBits)

/** Returns a distance below `reach` that repeats much of what the last distance misses in the next input, or -1. */
export function findFarDistance(reach: number): number {
  const position = registers.position
  let missCount = 0
  for (let slot = 0; slot < 1 << Ahead.SlotBits; slot++) missOfPair[slot] = 0
  for (let at = position; at < position + Ahead.Length; at++) {
    if (byteAt(at) === byteAt(at - model.rep0 - 1)) continue
    // A far distance may repeat the byte before a miss, and not the one after it.
    missOfPair[slotOfPair(at - 1)] = at - 1
    missOfPair[slotOfPair(at)] = at
    misses[missCount] = at
    missCount++
  }
  if (missCount < Look.Short) return -1

  const step = (reach >> (registers.isOptimal !== 0 ? Places.Optimal : Places.Fast)) | 1
  let best = -1
  let bestHits = 0
  for (let place = position - 1; place > position - reach + Ahead.Length; place -= step) {
    const distance = missOfPair[slotOfPair(place)] - place - 1
    if (distance < 0 || !isPromising(distance, Look.Short)) continue
    const hits = countHits(distance, Math.min(missCount, Look.Middle))
    if (hits > bestHits) {
      best = distance
      bestHits = hits
    }
  }
  return best !== -1 && isPromising(best, Math.min(missCount, Look.Long)) ? best : -1
}

/** A distance may repeat only one of two bytes that a record misses, so a little less than half is enough. */
function isPromising(distance: number, count: number): boolean {
  return 8 * countHits(distance, count) >= 3 * count
}

function slotOfPair(at: number): number {
  return Math.imul(pairAt(at), Hash.Multiplier) >>> (32 - Ahead.SlotBits)
}

/** How many of the first `count` misses a distance repeats. */
function countHits(distance: number, count: number): number {
  let hits = 0
  for (let i = 0; i < count; i++) hits += +(byteAt(misses[i]) === byteAt(misses[i] - distance - 1))
  return hits
}
