// SHA-512 and SHA-384 (FIPS 180-4), for the option `integrity` where the platform can only hash data that is all in
// memory. A word of 64 bits is two numbers of 32, the high one first.
import { viewOf } from '../bytes.js'
import { copyBytes } from '../stage.js'
import type { Check } from './check.js'

const BLOCK_SIZE = 128
const ROUNDS = 80
const CARRY = 2 ** 32

let roundConstants: Int32Array | undefined

/** The first 64 bits of the fraction of a root of each prime, from the prime with the index `first` on. */
function rootFractions(degree: bigint, first: number, count: number): Int32Array {
  const primes: number[] = []
  for (let n = 2; primes.length < first + count; n++) if (primes.every((p) => n % p > 0)) primes.push(n)
  const halves = primes.slice(first).flatMap((prime) => {
    const scaled = BigInt(prime) << (64n * degree)
    let root = 0n
    for (let bit = 1n << 68n; bit > 0n; bit >>= 1n) if ((root | bit) ** degree <= scaled) root |= bit
    return [root >> 32n, root].map((half) => Number(BigInt.asIntN(32, half)))
  })
  return Int32Array.from(halves)
}

/** One half of a word that is rotated right by less than 32 bits. For 32 more, swap the halves. */
const rotated = (half: number, other: number, count: number): number =>
  (half >>> count) | (other << (32 - count))

/** The standard's two upper-case sigmas, for one half of a word. */
const mixA = (half: number, other: number): number =>
  rotated(half, other, 28) ^ rotated(other, half, 2) ^ rotated(other, half, 7)
const mixE = (half: number, other: number): number =>
  rotated(half, other, 14) ^ rotated(half, other, 18) ^ rotated(other, half, 9)

/** Its two lower-case sigmas. Their last term is a shift, so the high half passes 0 as what is shifted in. */
const mixEarly = (half: number, other: number, shiftedIn: number): number =>
  rotated(half, other, 1) ^ rotated(half, other, 8) ^ rotated(half, shiftedIn, 7)
const mixLate = (half: number, other: number, shiftedIn: number): number =>
  rotated(half, other, 19) ^ rotated(other, half, 29) ^ rotated(half, shiftedIn, 6)

/** Adds a word to the one at `at`. */
function add(words: Int32Array, at: number, high: number, low: number): void {
  const sum = (words[at + 1] >>> 0) + (low >>> 0)
  words[at] += high + (sum >= CARRY ? 1 : 0)
  words[at + 1] = sum
}

export class Sha512 implements Check {
  private readonly state: Int32Array
  private readonly block: Uint8Array = new Uint8Array(BLOCK_SIZE)
  private readonly schedule: Int32Array = new Int32Array(2 * ROUNDS)
  /** The eight working words. Each round puts a new one before them, so they move down instead of being copied. */
  private readonly working: Int32Array = new Int32Array(2 * (ROUNDS + 8))
  private length: number = 0

  constructor(private readonly bits: 384 | 512) {
    this.state = rootFractions(2n, bits === 384 ? 8 : 0, 8)
  }

  update(bytes: Uint8Array, start: number, end: number): void {
    for (let at = start; at < end;) {
      const fill = this.length % BLOCK_SIZE
      const count = Math.min(end - at, BLOCK_SIZE - fill)
      copyBytes(bytes, at, this.block, fill, count)
      at += count
      this.length += count
      if (fill + count === BLOCK_SIZE) this.mixBlock()
    }
  }

  digest(): Uint8Array {
    const padding = new Uint8Array(17 + ((111 - (this.length % BLOCK_SIZE)) & 127))
    padding[0] = 0x80
    viewOf(padding).setBigUint64(padding.length - 8, BigInt(this.length) * 8n)
    this.update(padding, 0, padding.length)
    return Uint8Array.from({ length: this.bits / 8 }, (_, at) => this.state[at >> 2] >>> (24 - 8 * (at & 3)))
  }

  private mixBlock(): void {
    const { state, schedule, working: words } = this
    const constants = (roundConstants ??= rootFractions(3n, 0, ROUNDS))
    this.fillSchedule()
    words.set(state, 2 * ROUNDS)
    for (let round = 0, a = 2 * ROUNDS; round < 2 * ROUNDS; round += 2, a -= 2) {
      const e = a + 8
      const next = a - 2
      words[next] = words[a + 14]
      words[next + 1] = words[a + 15]
      add(words, next, mixE(words[e], words[e + 1]), mixE(words[e + 1], words[e]))
      add(words, next, choose(words, e), choose(words, e + 1))
      add(words, next, constants[round], constants[round + 1])
      add(words, next, schedule[round], schedule[round + 1])
      add(words, a + 6, words[next], words[next + 1])
      add(words, next, mixA(words[a], words[a + 1]), mixA(words[a + 1], words[a]))
      add(words, next, majority(words, a), majority(words, a + 1))
    }
    for (let at = 0; at < state.length; at += 2) add(state, at, words[at], words[at + 1])
  }

  private fillSchedule(): void {
    const { schedule: words } = this
    const view = viewOf(this.block)
    for (let at = 0; at < 32; at++) words[at] = view.getInt32(4 * at)
    for (let at = 32; at < words.length; at += 2) {
      const early = at - 30
      const late = at - 4
      words[at] = mixEarly(words[early], words[early + 1], 0)
      words[at + 1] = mixEarly(words[early + 1], words[early], words[early])
      add(
        words,
        at,
        mixLate(words[late], words[late + 1], 0),
        mixLate(words[late + 1], words[late], words[late]),
      )
      add(words, at, words[at - 14], words[at - 13])
      add(words, at, words[at - 32], words[at - 31])
    }
  }
}

/** Both work on one half of each of three words in a row. */
function choose(words: Int32Array, at: number): number {
  return (words[at] & words[at + 2]) ^ (~words[at] & words[at + 4])
}

function majority(words: Int32Array, at: number): number {
  return (words[at] & words[at + 2]) ^ (words[at] & words[at + 4]) ^ (words[at + 2] & words[at + 4])
}
