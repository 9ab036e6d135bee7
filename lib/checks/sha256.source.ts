import { rotateLeft } from '../kernels/integers.source.js'
import { owned, scratch } from '../kernels/language.source.js'
import { byteAt } from '../kernels/window.source.js'

/** The 8 words of the hash so far, then the 64 constants of the rounds. */
export const hashWords: Int32Array = owned(Int32Array, 8 + 64)
const schedule: Int32Array = scratch(Int32Array, 64)

function rotateRight(word: number, count: number): number {
  return rotateLeft(word, 32 - count)
}

/** Mixes the first `length` bytes of the window, a multiple of 64, into the hash. The letters are those of FIPS 180-4. */
export function updateSha256(length: number): void {
  for (let start = 0; start < length; start += 64) {
    for (let i = 0; i < 16; i++) {
      const at = start + 4 * i
      schedule[i] = (byteAt(at) << 24) | (byteAt(at + 1) << 16) | (byteAt(at + 2) << 8) | byteAt(at + 3)
    }
    for (let i = 0; i < 48; i++) {
      const far = schedule[i + 1]
      const near = schedule[i + 14]
      const sigma0 = rotateRight(far, 7) ^ rotateRight(far, 18) ^ (far >>> 3)
      const sigma1 = rotateRight(near, 17) ^ rotateRight(near, 19) ^ (near >>> 10)
      schedule[i + 16] = schedule[i] + sigma0 + schedule[i + 9] + sigma1
    }
    let a = hashWords[0]
    let b = hashWords[1]
    let c = hashWords[2]
    let d = hashWords[3]
    let e = hashWords[4]
    let f = hashWords[5]
    let g = hashWords[6]
    let h = hashWords[7]
    for (let i = 0; i < 64; i++) {
      const sum1 = rotateRight(e, 6) ^ rotateRight(e, 11) ^ rotateRight(e, 25)
      const sum0 = rotateRight(a, 2) ^ rotateRight(a, 13) ^ rotateRight(a, 22)
      const t1 = (h + hashWords[8 + i] + schedule[i] + (g ^ (e & (f ^ g))) + sum1) | 0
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
    hashWords[0] += a
    hashWords[1] += b
    hashWords[2] += c
    hashWords[3] += d
    hashWords[4] += e
    hashWords[5] += f
    hashWords[6] += g
    hashWords[7] += h
  }
}
