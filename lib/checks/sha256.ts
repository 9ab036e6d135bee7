import { littleEndian } from '../bytes.js'
import type { Check } from './check.js'

/** The platform's SHA-256 where it has a synchronous one. It is looked up, so that bundlers see no import. */
export function createSha256(): Check {
  const hash = globalThis.process?.getBuiltinModule?.('node:crypto')?.createHash('sha256')
  if (!hash) return new Sha256()
  return {
    update: (bytes: Uint8Array, start: number, end: number): void => {
      // Node refuses 2 GiB in one call.
      for (let at = start; at < end; at += 1 << 30)
        hash.update(bytes.subarray(at, Math.min(end, at + (1 << 30))))
    },
    digest: (): Uint8Array => hash.digest(),
  }
}

const BLOCK_SIZE = 64
const initialState = /* @__PURE__ */ new Int32Array(8)
const roundConstants = /* @__PURE__ */ new Int32Array(64)
const schedule = /* @__PURE__ */ new Int32Array(64)

/** The constants are the first 32 bits of the fractions of the square and cube roots of the first primes. */
function fillConstants(): void {
  const primes: number[] = []
  for (let n = 2; primes.length < 64; n++) if (primes.every((p: number): boolean => n % p > 0)) primes.push(n)
  for (let i = 0; i < 8; i++) initialState[i] = Math.sqrt(primes[i]) * 2 ** 32
  for (let i = 0; i < 64; i++) roundConstants[i] = Math.cbrt(primes[i]) * 2 ** 32
}

const rotate = (word: number, bits: number): number => (word >>> bits) | (word << (32 - bits))

/** Mixes the 64 bytes at `start` into `state`. The letters are those of FIPS 180-4. */
function mixBlock(state: Int32Array, bytes: Uint8Array, start: number): void {
  for (let i = 0, at = start; i < 16; i++, at += 4) {
    schedule[i] = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]
  }
  for (let i = 16; i < 64; i++) {
    const far = schedule[i - 15]
    const near = schedule[i - 2]
    const sigma0 = rotate(far, 7) ^ rotate(far, 18) ^ (far >>> 3)
    const sigma1 = rotate(near, 17) ^ rotate(near, 19) ^ (near >>> 10)
    schedule[i] = schedule[i - 16] + sigma0 + schedule[i - 7] + sigma1
  }
  let { 0: a, 1: b, 2: c, 3: d, 4: e, 5: f, 6: g, 7: h } = state
  for (let i = 0; i < 64; i++) {
    const sum1 = rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)
    const sum0 = rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)
    const t1 = (h + sum1 + (g ^ (e & (f ^ g))) + roundConstants[i] + schedule[i]) | 0
    const t2 = (sum0 + ((a & b) | (c & (a | b)))) | 0
    h = g
    g = f
    f = e
    e = (d + t1) | 0
    d = c
    c = b
    b = a
    a = (t1 + t2) | 0
  }
  const mixed = [a, b, c, d, e, f, g, h]
  for (let i = 0; i < 8; i++) state[i] += mixed[i]
}

/** SHA-256 for platforms that have only an asynchronous one. */
export class Sha256 implements Check {
  private readonly state: Int32Array
  private readonly block: Uint8Array = new Uint8Array(BLOCK_SIZE)
  private length: number = 0

  constructor() {
    if (initialState[0] === 0) fillConstants()
    this.state = initialState.slice()
  }

  update(bytes: Uint8Array, start: number, end: number): void {
    let fill = this.length % BLOCK_SIZE
    this.length += end - start
    for (let at = start; at < end;) {
      if (fill === 0 && end - at >= BLOCK_SIZE) {
        mixBlock(this.state, bytes, at)
        at += BLOCK_SIZE
      } else {
        this.block[fill] = bytes[at++]
        fill = (fill + 1) % BLOCK_SIZE
        if (fill === 0) mixBlock(this.state, this.block, 0)
      }
    }
  }

  digest(): number[] {
    const padding = new Uint8Array(9 + ((55 - (this.length % BLOCK_SIZE)) & 63))
    padding[0] = 0x80
    padding.set(littleEndian(this.length * 8, 8).reverse(), padding.length - 8)
    this.update(padding, 0, padding.length)
    return [...this.state].flatMap((word: number): number[] => littleEndian(word >>> 0, 4).reverse())
  }
}
