/** How many bits of a distance follow its slot. */
export function extraBitCount(distance: number): number {
  return 30 - Math.clz32(distance | 2)
}

/** The distance itself below 4; from there on, its bit length and second bit. */
export function distanceSlot(distance: number): number {
  const bitCount = extraBitCount(distance)
  return (bitCount << 1) + (distance >>> bitCount)
}

/** Which of the four trees of slots goes with a length: `min(length - 2, 3)`. */
export function lengthState(length: number): number {
  const beyondFive = length - 5
  return 3 + (beyondFive & (beyondFive >> 31))
}
