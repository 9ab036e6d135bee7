// What the WebAssembly body of a primitive may use. All but `read` and `write` are AssemblyScript's built-in
// functions, which stand for one instruction each. None of them exists in JavaScript.

type u8 = number
type u16 = number
type u32 = number
type u64 = number
type i16 = number
type i64 = number
type f64 = number
/** 16 bytes, taken as lanes of 8, 16, 32 or 64 bits. */
type v128 = { readonly lanes: unique symbol }

declare function i16(value: number): i16
declare function i32(value: number | boolean): number
declare function u32(value: number): u32
declare function i64(value: number): i64
declare function u64(value: number): u64
declare function f64(value: number): f64

/** Loads from a place in an array that is counted in bytes. */
declare function read<T>(array: ArrayBufferView, byteOffset: number): T
/** Stores at a place in an array that is counted in bytes. */
declare function write<T>(array: ArrayBufferView, byteOffset: number, value: T): void

declare function select<T>(ifTrue: T, ifFalse: T, condition: boolean): T
declare function ctz<T>(value: T): T
declare function popcnt<T>(value: T): T
declare function rotl<T>(value: T, count: T): T
declare function bswap<T>(value: T): T

type Lanewise = (a: v128, b: v128) => v128
type Shift = (lanes: v128, count: number) => v128

interface Lanes {
  (...lanes: number[]): v128
  splat(value: number): v128
  replace_lane(lanes: v128, index: number, value: number): v128
  /** Picks lanes of `a` by constant indexes. */
  shuffle(a: v128, b: v128, ...indexes: number[]): v128
  add: Lanewise
  sub: Lanewise
  mul: Lanewise
  eq: Lanewise
  min_u: Lanewise
  shl: Shift
  shr_s: Shift
  shr_u: Shift
  /** The top bit of each lane, the first lane's lowest. */
  bitmask(lanes: v128): number
}

declare const v128: {
  and: Lanewise
  or: Lanewise
  xor: Lanewise
}
declare const i8x16: Lanes & {
  swizzle(bytes: v128, indexes: v128): v128
}
declare const i16x8: Lanes & { extract_lane_u(lanes: v128, index: number): number }
declare const i32x4: Lanes & {}
