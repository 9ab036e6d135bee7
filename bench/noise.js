import { createCipheriv } from 'node:crypto'

/**
 * Random bytes, the same on every run.
 * @param {number} length
 */
export function noise(length) {
  return createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(length))
}
