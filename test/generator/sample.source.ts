// A kernel for each thing that the generator translates. Each takes two numbers and returns one.
import {
  choose,
  greater,
  isBelow,
  lesser,
  rotateLeft,
  trailingZeros,
} from '../../lib/kernels/integers.source.js'
import {
  fieldList,
  fields,
  growingTables,
  owned,
  scratch as shared,
  WASM,
} from '../../lib/kernels/language.source.js'
import { byteAt, pairAt, window, wordAt } from '../../lib/kernels/window.source.js'

const enum Sample {
  Length = 16,
  Mask = Length - 1,
  Lowest = -0x80000000,
  NoShift = 0,
  SignBit = 31,
  Backwards = -1,
}

export const registers = fields({ calls: 0, sum: 0 })
const hidden = fields({ last: 0 })
const list: Int32Array = fieldList(4)
const squares: Int32Array = shared(Int32Array, Sample.Length)
const bytes: Uint8Array = owned(Uint8Array, Sample.Length)
const halves: Uint16Array = owned(Uint16Array, Sample.Length)
const words: Int32Array = owned(Int32Array, Sample.Length)
const tables: Int32Array[] = growingTables(2)

export function prepare(): void {
  for (let i = 0; i < Sample.Length; i++) squares[i] = i * i
}

export function state(a: number, b: number): number {
  registers.calls++
  registers.sum += a
  list[b & 3] ^= hidden.last
  hidden.last = a
  return registers.sum ^ list[a & 3]
}

function total(array: Int32Array): number {
  let sum = 0
  for (let i = 0; i < Sample.Length; i++) sum = (sum + array[i]) | 0
  return sum
}

export function arrays(a: number, b: number): number {
  const at = a & Sample.Mask
  bytes[at] += b
  halves[at] = 1 << (b & 31)
  bytes[at ^ 1] = (200 - (b & 0x1ff)) >> (a & 15)
  words[b & Sample.Mask] -= a
  tables[a & 1][at] = b
  const either = a < b ? squares : words
  // What the constant is added to may be negative.
  const shifted = squares[(a & 7) - 4 + 4] + squares[((5 - (b & 15)) >> 31) + 1]
  return bytes[at] ^ bytes[b & Sample.Mask] ^ halves[at] ^ total(either) ^ total(tables[b & 1]) ^ shifted
}

export function views(a: number, b: number): number {
  const at = a & 31
  window.setInt32(at, b, true)
  window.setUint16((b & 31) + 1, a, true)
  window.setUint8(at + 2, 1 << (b & 15))
  return wordAt(b & 31) ^ (pairAt(at + 1) << 3) ^ (byteAt(at + 2) << 20)
}

function twice(value: number): number {
  return value + value
}

function mixed(a: number, b: number): number {
  return twice(b & 0xff) - twice(twice(a & 0xff))
}

export function formulas(a: number, b: number): number {
  return mixed(b, a) * mixed(a >> 3, 7)
}

export function primitives(a: number, b: number): number {
  const extremes = lesser(a >> 2, b >> 2) ^ (greater(a >> 2, b >> 2) << 1)
  return choose(isBelow(a, b), extremes, rotateLeft(a, 1 + (b & 15))) ^ trailingZeros(b)
}

/** @inline */
function clamp(value: number, most: number): number {
  const low = value & 0xff
  if (low > most) return most
  else return low
}

export function steps(a: number, b: number): number {
  let rest = a
  let count = 0

  function take(bitCount: number): number {
    const low = rest & ((1 << bitCount) - 1)
    rest >>= bitCount
    count++
    return low
  }

  function isOdd(): boolean {
    const bit = take(1)
    return bit === 1
  }

  /** Its argument must be read before `rest` changes. */
  function swap(old: number): void {
    rest = b
    count += old & 0xff
  }

  const low = take(3)
  for (let i = 0; i < 6; i++) {
    if (isOdd()) continue
    if (isOdd()) break
    count += 16
  }
  swap(rest)
  hidden.last = take(b & 7)
  const last = clamp(count, 100)
  return low + 8 * last + (hidden.last << 12)
}

export function loops(a: number, b: number): number {
  let sum = 0
  let left = a & 15
  while (left > 0 && sum < 60) {
    sum += left
    left--
  }
  do {
    left++
    if ((left & 1) === 0 || !(b < 0)) continue
    sum ^= left << 8
  } while (left < (b & 7))
  return sum
}

export function unrolling(a: number, b: number): number {
  let result = 0
  // unrolled
  for (let place = 0; place < 4; place++) {
    const shift = 8 * place
    // unrolled
    for (let bit = 0; bit < place; bit++) result ^= ((a >>> shift) & 0xff) << (bit + shift)
    if (place === 2 && b < 0) return result
  }
  return ~result
}

export function overflow(a: number, b: number): number {
  const sum = (a + b) | 0
  const product = Math.imul(a, b + Sample.Lowest)
  return +(sum < a) + 2 * +(product < 0) + 4 * +((-a | 0) === a) + (product << 3)
}

export function shifts(a: number, b: number): number {
  const count = b & 63
  const isWide = 1 << count > 3
  const signs = +(((a >>> count) | 0) < 0) + 2 * +(((a >>> Sample.NoShift) | 0) < 0)
  if (1 << (count & 3) === 4) return -1
  return (a << count) ^ (a >> count) ^ (a >>> count) ^ (signs << 8) ^ +isWide ^ Math.clz32(a)
}

function back(at: number, count: number): number {
  return at - count
}

function doubled(value: number): number {
  return value << 1
}

/** Each index is 0 or more, but its variable part can be negative, and no `-` stands in the brackets. */
export function indexes(a: number, b: number): number {
  const at = a & 3
  const behindFormula = squares[doubled(back(at, 2)) + 4]
  const behindConstant = squares[at * Sample.Backwards + 3]
  const behindShift = squares[(b >> Sample.SignBit) + 1]
  return behindFormula + (behindConstant << 8) + (behindShift << 16)
}

export function unsignedConstants(a: number, b: number): number {
  return +isBelow(a, -256) + 2 * +isBelow(-2, b) + 4 * +isBelow(a, 256)
}

/** The copies of a step share their variables, but not while one of them still needs its own. */
export function namesakes(a: number, b: number): number {
  let low = b & 0xff

  function isSmall(value: number): boolean {
    const low = value & 0xff
    return low < 0x80
  }

  for (let i = 0; i < 3; i++) {
    const value = clamp(a >> i, 200)
    if (isSmall(b >> i)) {
      const most = clamp(low, value)
      if (isSmall(most)) low += value
    }
    for (let i = 0; i < 2; i++) low ^= value << i
  }
  return low
}

/** One name for a plain step and a tuned one. */
export function chosenStep(a: number, b: number): number {
  function plainMean(x: number, y: number): number {
    const sum = x + y
    return sum >> 1
  }

  function tunedMean(x: number, y: number): number {
    const sum = x + y
    return i32(u32(sum) / 2)
  }

  const mean = WASM ? tunedMean : plainMean
  const first = mean(a & 0xffff, b & 0xffff)
  return mean(first, b & 0xff)
}

/** A constant may stand for the variable that it copies only while that stays the same. */
export function copies(a: number, b: number): number {
  let sum = a & 0xffff

  function add(amount: number): void {
    const same = amount
    sum += same
    sum ^= same << 1
  }

  function addTwice(amount: number): void {
    add(amount)
    add(amount)
  }

  const first = sum
  for (let i = b & 3; i < 6; i++) {
    const round = i
    if ((sum & 1) === 0) i++
    addTwice(round)
    addTwice(i)
  }
  addTwice(sum)
  return sum ^ (first << 8)
}
