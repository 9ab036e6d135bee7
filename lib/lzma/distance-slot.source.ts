import { lesser } from '../kernels/integers.source.js'

/** How many bits of a distance follow its slot. */
export function extraBitCount(distance: number): number {
  return 30 - Math.clz32(distance | 2)
}

/** The distance itself below 4; from there on, its bit length and second bit. */
export function distanceSlot(distance: number): number {
  return (extraBitCount(distance) << 1) + (distance >>> extraBitCount(distance))
}

/** Which of the four trees of slots goes with a length. */
export function lengthState(length: number): number {
  return lesser(length - 2, 3)
}
