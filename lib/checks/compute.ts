// Computes the checks. A running check is a small object that holds only its state. For each update it loads that state
// into an arena which all checks of the thread share, has a kernel read the data, and takes the state back.
import { littleEndian } from '../bytes.js'
import { Arena } from '../kernels/arena.js'
import { type AnyArena, ScriptArena } from '../kernels/script-arena.js'
import { sharedCache } from '../memory/buffer-cache.js'
import { Memory, PLAIN_ALLOCATOR } from '../memory/memory.js'
import { systemSha } from '../platform/system.js'
import { copyBytes } from '../stage.js'
import { type Check, CHECK_IDS, Feed } from './check.js'
import { type Kernels, Own, program, type Registers, scriptProgram } from './program.generated.js'

/** A thread has one for each back end. */
export type CheckArena = AnyArena<Kernels, Registers>

let scriptArena: CheckArena | undefined
let wasmArena: WeakRef<CheckArena> | undefined

export function scriptCheckArena(): CheckArena {
  return (scriptArena ??= new ScriptArena(scriptProgram, PLAIN_ALLOCATOR))
}

export function checkArena(prefersWasm: boolean): CheckArena {
  if (!prefersWasm || typeof WeakRef === 'undefined') return scriptCheckArena()
  let arena = wasmArena?.deref()
  if (!arena)
    wasmArena = new WeakRef((arena = new Arena(program, new Memory(sharedCache, 'auto'), [Feed.Size])))
  return arena
}

/** Copies `bytes[start, end)` to where a kernel reads, and calls it, a part at a time. */
function feed(
  arena: CheckArena,
  kernel: Exclude<keyof Kernels, 'prepare'>,
  bytes: Uint8Array,
  start: number,
  end: number,
): void {
  arena.reserve(Own.window, Feed.Size)
  for (let at = start; at < end; at += Feed.Size) {
    const length = Math.min(end - at, Feed.Size)
    copyBytes(bytes, at, arena.arrays[Own.window], 0, length)
    arena.kernels[kernel](length)
  }
}

/** CRC32, or the CRC64 of ECMA-182. */
export class Crc implements Check {
  /** The halves of the CRC so far, with all bits flipped. */
  low: number = -1
  high: number

  constructor(
    private readonly bits: 32 | 64,
    private readonly arena: CheckArena = scriptCheckArena(),
  ) {
    this.high = bits === 64 ? -1 : 0
  }

  update(bytes: Uint8Array, start: number, end: number): void {
    const { registers } = this.arena
    registers.low = this.low
    registers.high = this.high
    feed(this.arena, this.bits === 64 ? 'updateCrc64' : 'updateCrc32', bytes, start, end)
    this.low = registers.low
    this.high = registers.high
  }

  digest(): number[] {
    return littleEndian(~this.low >>> 0, 4).concat(littleEndian(~this.high >>> 0, this.bits / 8 - 4))
  }
}

/** The CRC32 of a header or an index in `bytes[start, end)`, unsigned. `before` is that of the bytes ahead of them. */
export function crc32(bytes: Uint8Array | number[], start: number, end: number, before: number = 0): number {
  const arena = scriptCheckArena()
  arena.registers.low = ~before
  arena.registers.high = 0
  feed(arena, 'updateCrc32', Array.isArray(bytes) ? new Uint8Array(bytes) : bytes, start, end)
  return ~arena.registers.low >>> 0
}

/** The platform's SHA-256 where it has a synchronous one. */
export function createSha256(openArena: () => CheckArena = scriptCheckArena): Check {
  return systemSha(256) ?? new Sha256(openArena())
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

  constructor(private readonly arena: CheckArena = scriptCheckArena()) {}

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
    const { arena } = this
    const state = new Uint8Array(this.words.buffer)
    arena.reserve(Own.hashWords, state.length)
    arena.arrays[Own.hashWords].set(state)
    feed(arena, 'updateSha256', bytes, start, end)
    state.set(arena.arrays[Own.hashWords])
  }
}

/** Nothing where there is nothing to compute. `openArena` is called only if a kernel is needed. */
export function createCheckOn(openArena: () => CheckArena, id: number): Check | undefined {
  if (id === CHECK_IDS.crc32) return new Crc(32, openArena())
  if (id === CHECK_IDS.crc64) return new Crc(64, openArena())
  return id === CHECK_IDS.sha256 ? createSha256(openArena) : undefined
}

/** A check on either back end. */
export function createCheck(id: number, prefersWasm: boolean = false): Check | undefined {
  return createCheckOn(() => checkArena(prefersWasm), id)
}
