import { WASM } from './language.source.js'

// Arithmetic without branches, for values that a processor cannot predict. JavaScript engines compile `?:`
// and `Math.min` to a branch, so masks stand in for them there.

/** `a < b`, with both taken as unsigned. */
export function isBelow(a: number, b: number): boolean {
  return WASM ? u32(a) < u32(b) : a >>> 0 < b >>> 0
}

/** `condition ? ifTrue : ifFalse` */
export function choose(condition: boolean, ifTrue: number, ifFalse: number): number {
  return WASM ? select<number>(ifTrue, ifFalse, condition) : ifFalse ^ ((ifTrue ^ ifFalse) & -+condition)
}

/** `Math.min(a, b)`, where `a - b` does not overflow. */
export function lesser(a: number, b: number): number {
  return WASM ? Math.min(a, b) : b + ((a - b) & ((a - b) >> 31))
}

/** `Math.max(a, b)`, where `a - b` does not overflow. */
export function greater(a: number, b: number): number {
  return WASM ? Math.max(a, b) : a - ((a - b) & ((a - b) >> 31))
}

/** `a / b`, rounded towards 0. `b` must be positive. */
export function quotient(a: number, b: number): number {
  return WASM ? a / b : (a / b) | 0
}

/** How many of the lowest bits are 0. */
export function trailingZeros(value: number): number {
  return WASM ? ctz<number>(value) : 32 - Math.clz32(~value & (value - 1))
}

/** Moves the bits up by `count`, 1 to 31. Those that leave at the top come back at the bottom. */
export function rotateLeft(value: number, count: number): number {
  return WASM ? rotl<number>(value, count) : (value << count) | (value >>> (32 - count))
}
