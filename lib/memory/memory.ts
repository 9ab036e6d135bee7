import { XzError } from '../errors.js'
import type { BufferCache } from './buffer-cache.js'

type ViewClass = new (buffer: ArrayBuffer) => ArrayBufferView

/** One coder's large arrays: takes them from the cache, counts them, and gives them back. */
export class Memory {
  /** Bytes held now. */
  used: number = 0
  private readonly held: Set<ArrayBufferLike> = new Set()

  constructor(private readonly cache: BufferCache | false) {}

  /** The contents are arbitrary, and may be another stream's data: write before reading. */
  allocate(byteLength: number, View: ViewClass = Uint8Array): ArrayBuffer {
    const cached = this.cache ? this.cache.take(byteLength) : undefined
    const buffer = cached?.byteLength === byteLength ? cached : newBuffer(byteLength, View)
    this.held.add(buffer)
    this.used += byteLength
    return buffer
  }

  /** {@link allocate}, as bytes. */
  bytes(length: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.allocate(length))
  }

  /** {@link allocate}, as 32-bit integers. */
  integers(length: number): Int32Array<ArrayBuffer> {
    return new Int32Array(this.allocate(length * Int32Array.BYTES_PER_ELEMENT, Int32Array))
  }

  /** Gives back the buffer under `array`. Does nothing for one that is not held. */
  release(array: ArrayBufferView): void {
    this.releaseBuffer(array.buffer)
  }

  releaseAll(): void {
    for (const buffer of this.held) this.releaseBuffer(buffer)
  }

  private releaseBuffer(buffer: ArrayBufferLike): void {
    if (!this.held.delete(buffer)) return
    this.used -= buffer.byteLength
    if (this.cache) this.cache.give(buffer as ArrayBuffer)
  }
}

/** A zeroed buffer, or `LZMA_MEM_ERROR` where the runtime refuses it. */
export function newBuffer(byteLength: number, View: ViewClass = Uint8Array): ArrayBuffer {
  try {
    const buffer = new ArrayBuffer(byteLength)
    // Some runtimes allow a longer buffer than any view of it.
    new View(buffer)
    return buffer
  } catch (cause) {
    throw new XzError('LZMA_MEM_ERROR', `The runtime refused to allocate ${byteLength} bytes`, { cause })
  }
}
