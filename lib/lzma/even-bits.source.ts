/**
 * Even bits halve the range one after the other, and each 1 stands for the half that is then left. Were no half
 * rounded down, `count` of them would stand for `bits * (range >>> count)`. This is what they stand for on top:
 * the sum of `(range % 2 ** count) >> (count - place)` over the places of the ones. `count` is at most 8.
 *
 * Each term gets one byte of a 64-bit number, so this is for WebAssembly only.
 * @inline
 */
export function lostInHalving(range: number, bits: number, count: number): number {
  const everyByte = (u64(0x01010101) << 32) | u64(0x01010101)
  // Copies that lie 9 bits apart slip by one bit from byte to byte; so do copies 7 bits apart, the other way.
  const slipped = u64(u32((range << (8 - count)) & 0xff)) * ((u64(0x00804020) << 32) | u64(0x10080402))
  const terms = slipped & ((u64(0x7f3f1f0f) << 32) | u64(0x07030100))
  const ones = (u64(u32(bits >> 1)) * ((u64(0x00040810) << 32) | u64(0x20408100))) & everyByte
  return i32(((terms & ((ones << 8) - ones)) * everyByte) >> 56)
}
