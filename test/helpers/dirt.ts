// Memory that is full of other data, as if an earlier stream had left it there.
import type { BufferCache } from '../../lib/core.js'
import type { Backend } from '../../lib/memory/memory.js'
import { randomBytes } from './data.js'

/** Filling more of a memory would take too long. */
const MOST_DIRT = 48 << 20

const { Memory } = WebAssembly

/** Noise, or small numbers that pass for positions. */
export function seededDirt(seed: number) {
  const dirt = randomBytes(1028, seed)
  if (seed % 2) for (let i = 0; i < dirt.length; i++) dirt[i] &= [0xff, 0x0f, 0, 0][i % 4]
  return dirt
}

/** How many arrays and memories have been filled. */
export const soiled = { count: 0 }

function soil(buffer: ArrayBuffer, dirt: Uint8Array, length = buffer.byteLength) {
  soiled.count++
  Buffer.from(buffer, 0, length).fill(dirt)
  return buffer
}

/**
 * Options for a coder on `backend` that finds `dirt` in its arrays. From now on it is in every new WebAssembly
 * memory. Unless `isNew`, the coder may get a memory that another has used, and so holds that one's data too.
 */
export function dirty(
  backend: Backend,
  dirt: Uint8Array,
  isNew = false,
): { backend: Backend; cache?: BufferCache | false } {
  if (backend === 'js') {
    const cache: BufferCache = {
      take: (length) => soil(Buffer.allocUnsafeSlow(length).buffer, dirt),
      // A coder that goes on using an array that it gave back meets other bytes.
      give: (buffer) => void Buffer.from(buffer).fill(0xa5),
    }
    return { backend, cache }
  }
  WebAssembly.Memory = function (descriptor: WebAssembly.MemoryDescriptor) {
    const memory = new Memory(descriptor)
    soil(memory.buffer, dirt, Math.min(memory.buffer.byteLength, MOST_DIRT))
    return memory
  } as unknown as typeof Memory
  return isNew ? { backend, cache: false } : { backend }
}
