const SMALLEST_CAPACITY = 32 << 10

/**
 * The capacity for an array that must hold `needed` now and may come to hold `full`. The steps are counted
 * down from `full`, so all the outgrown arrays together are at most `full / (factor - 1)`.
 */
export function nextCapacity(needed: number, full: number, factor: number): number {
  let capacity = full
  while (capacity / factor >= Math.max(needed, SMALLEST_CAPACITY)) capacity = Math.ceil(capacity / factor)
  return capacity
}
