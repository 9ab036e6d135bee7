import type { BufferCache } from '../../lib/core.js'
import { randomBytes } from './data.js'

/** A cache whose buffers are full of other data: noise, or small numbers that pass for positions. */
export function dirtyCache(seed: number): BufferCache {
  const dirt = randomBytes(1028, seed)
  if (seed % 2) for (let i = 0; i < dirt.length; i++) dirt[i] &= [0xff, 0x0f, 0, 0][i % 4]
  return {
    take: (length) => Buffer.allocUnsafeSlow(length).fill(dirt).buffer,
    // A coder that goes on using an array that it gave back meets other bytes.
    give: (buffer) => void Buffer.from(buffer).fill(0xa5),
  }
}
