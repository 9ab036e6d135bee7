// Each coder has one `Memory`, through which its stages get all their large arrays. So the coder knows how much it
// holds, and can give everything back at once when it ends, fails or is closed. The arrays come from a cache and return
// to it without being cleared.
import { XzError } from '../errors.js'
import type { BufferCache, IdleList } from './buffer-cache.js'

/** What runs the hot loops: WebAssembly, or JavaScript. */
export type Backend = 'wasm' | 'js'
/** The values of the option `backend`. */
export type BackendChoice = Backend | 'auto'

const SMALLEST_CAPACITY = 32 << 10

/** @internal Where a stage gets its large arrays. */
export interface Allocator {
  /** The contents are arbitrary, and may be another stream's data: write before reading. */
  bytes(length: number): Uint8Array<ArrayBuffer>
  /** Gives back the buffer under `array`. Does nothing for one that is not held. */
  release(array: ArrayBufferView): void
}

/** @internal Makes every array anew, counts nothing, and leaves the rest to the garbage collector. */
export const PLAIN_ALLOCATOR: Allocator = {
  bytes: (length) => new Uint8Array(newBuffer(length)),
  release() {},
}

/** @internal One coder's large arrays: takes them from the cache, counts them, and gives them back. */
export class Memory implements Allocator {
  /** Bytes held now. */
  used: number = 0
  /** The back end of the latest arena, which is where a coder's kernels run. */
  backend: Backend | undefined
  /** What the growing arrays have together in an arena's first WebAssembly memory. Short streams need no other. */
  firstRoom: number = 4 << 20
  /** The arenas that are open. They count their bytes in `used`. */
  readonly arenas: Set<{ close(): void }> = new Set()
  /**
   * With `cache: false`, this keeps the WebAssembly instance of one block for the next, because a new instance costs a
   * millisecond.
   */
  idleInstances: IdleList<{ byteLength: number }> | undefined
  private readonly held: Set<ArrayBufferLike> = new Set()

  constructor(
    readonly cache: BufferCache | false,
    readonly choice: BackendChoice,
  ) {}

  /** Whether to try WebAssembly. It cannot use arrays from a cache of the caller's, so by default that rules it out. */
  get prefersWasm(): boolean {
    return this.choice === 'auto' ? !this.cache || 'idleInstances' in this.cache : this.choice === 'wasm'
  }

  /** {@link bytes}, as a buffer. */
  allocate(byteLength: number): ArrayBuffer {
    const cached = this.cache ? this.cache.take(byteLength) : undefined
    const buffer = cached?.byteLength === byteLength ? cached : newBuffer(byteLength)
    this.held.add(buffer)
    this.used += byteLength
    return buffer
  }

  bytes(length: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.allocate(length))
  }

  release(array: ArrayBufferView): void {
    this.releaseBuffer(array.buffer)
  }

  releaseAll(): void {
    for (const arena of this.arenas) arena.close()
    for (const buffer of this.held) this.releaseBuffer(buffer)
    // A `WeakRef` keeps its target alive until the next turn of the event loop, so let go of the instances now.
    this.idleInstances?.clear()
  }

  private releaseBuffer(buffer: ArrayBufferLike): void {
    if (!this.held.delete(buffer)) return
    this.used -= buffer.byteLength
    if (this.cache) this.cache.give(buffer as ArrayBuffer)
  }
}

/** @internal A zeroed buffer, or `LZMA_MEM_ERROR` where the runtime refuses it. */
export function newBuffer(byteLength: number): ArrayBuffer {
  try {
    const buffer = new ArrayBuffer(byteLength)
    // Some runtimes allow a longer buffer than any view of it.
    return new Uint8Array(buffer).buffer
  } catch (cause) {
    throw new XzError('LZMA_MEM_ERROR', `The runtime refused to allocate ${byteLength} bytes`, { cause })
  }
}

/**
 * @internal The capacity for an array that must hold `needed` now and may come to hold `full`. The steps are counted
 * down from `full`, so all the outgrown arrays together are at most `full / (factor - 1)`.
 */
export function nextCapacity(needed: number, full: number, factor: number): number {
  let capacity = full
  while (capacity / factor >= Math.max(needed, SMALLEST_CAPACITY)) capacity = Math.ceil(capacity / factor)
  return capacity
}
