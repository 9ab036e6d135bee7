import { littleEndian } from '../bytes.js'
import { copyBytes } from '../stage.js'
import { systemSha } from '../platform/system.js'
import type { Check } from './check.js'
import { Own } from './program.generated.js'
import { feed, scriptWorkbench, type Workbench } from './workbench.js'

/** The platform's SHA-256 where it has a synchronous one. */
export function createSha256(openBench: () => Workbench = scriptWorkbench): Check {
  return systemSha(256) ?? new Sha256(openBench())
}

const BLOCK_SIZE = 64

let firstWords: Int32Array | undefined

/**
 * The 8 words that a hash starts with, then the 64 constants of its rounds: the first 32 bits of the fractions
 * of the square roots, and of the cube roots, of the first primes.
 */
function computeFirstWords(): Int32Array {
  const primes: number[] = []
  for (let n = 2; primes.length < 64; n++) if (primes.every((p) => n % p > 0)) primes.push(n)
  const roots = [...primes.slice(0, 8).map(Math.sqrt), ...primes.map(Math.cbrt)]
  return Int32Array.from(roots, (root) => root * 2 ** 32)
}

/** SHA-256 for platforms that have only an asynchronous one. */
export class Sha256 implements Check {
  private readonly words: Int32Array<ArrayBuffer> = (firstWords ??= computeFirstWords()).slice()
  private readonly block: Uint8Array = new Uint8Array(BLOCK_SIZE)
  private length: number = 0

  constructor(private readonly bench: Workbench = scriptWorkbench()) {}

  update(bytes: Uint8Array, start: number, end: number): void {
    for (let at = start; at < end;) {
      const fill = this.length % BLOCK_SIZE
      const whole = fill === 0 ? end - at - ((end - at) % BLOCK_SIZE) : 0
      const count = whole || Math.min(end - at, BLOCK_SIZE - fill)
      if (whole) this.mix(bytes, at, at + whole)
      else {
        copyBytes(bytes, at, this.block, fill, count)
        if (fill + count === BLOCK_SIZE) this.mix(this.block, 0, BLOCK_SIZE)
      }
      at += count
      this.length += count
    }
  }

  digest(): number[] {
    const padding = new Uint8Array(9 + ((55 - (this.length % BLOCK_SIZE)) & 63))
    padding[0] = 0x80
    padding.set(littleEndian(this.length * 8, 8).reverse(), padding.length - 8)
    this.update(padding, 0, padding.length)
    return [...this.words.subarray(0, 8)].flatMap((word) => littleEndian(word >>> 0, 4).reverse())
  }

  private mix(bytes: Uint8Array, start: number, end: number): void {
    const { bench } = this
    const state = new Uint8Array(this.words.buffer)
    bench.reserve(Own.hashWords, state.length)
    bench.arrays[Own.hashWords].set(state)
    feed(bench, 'updateSha256', bytes, start, end)
    state.set(bench.arrays[Own.hashWords])
  }
}
