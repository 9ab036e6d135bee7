import { createHash } from 'node:crypto'

/** A repeatable source of integers from 0 up to, but not including, the bound that it is called with. */
export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1
  return (bound: number) => {
    state ^= state << 13
    state ^= state >>> 17
    state ^= state << 5
    return Math.floor(((state >>> 0) / 2 ** 32) * bound)
  }
}

/** Repeatable bytes that do not compress. */
export function randomBytes(length: number, seed = 1) {
  const next = seeded(seed)
  const bytes = Buffer.alloc(length)
  for (let i = 0; i < length; i++) bytes[i] = next(256)
  return bytes
}

/** Repeatable ASCII lines of made-up words, some far more common than others. They compress about 3 to 1. */
export function textBytes(length: number, seed = 1) {
  const next = seeded(seed)
  const letters = 'etaoinshrdlcumwfgypbvkjxqz'
  const words = Array.from({ length: 2000 }, () =>
    Array.from({ length: 2 + next(8) }, () => letters.charCodeAt(next(1 + next(26)))),
  )
  const bytes = Buffer.alloc(length)
  for (let at = 0; at < length;) {
    for (const letter of words[next(1 + next(1 + next(words.length)))]) bytes[at++] = letter
    bytes[at++] = next(12) === 0 ? 0x0a : 0x20
  }
  return bytes
}

/** `bytes` in pieces of `size`, or of the sizes that it returns. */
export function cut(bytes: Uint8Array, size: number | (() => number)) {
  const pieces: Uint8Array[] = []
  for (let at = 0; at < bytes.length; at += pieces[pieces.length - 1].length) {
    pieces.push(bytes.subarray(at, at + (typeof size === 'number' ? size : size())))
  }
  return pieces
}

/** `bytes` in repeatable pieces of 1 to `largest` bytes, more of them short than long. */
export function cutRandomly(bytes: Uint8Array, seed = 1, largest = 70_000) {
  const next = seeded(seed)
  return cut(bytes, () => 1 + next(1 + next(1 + next(largest))))
}

export function sha256(bytes: Uint8Array) {
  return createHash('sha256').update(bytes).digest('hex')
}

/** For `t.ok`: tap's own comparison of long arrays is very slow. */
export function sameBytes(actual: Uint8Array, expected: Uint8Array) {
  return Buffer.compare(actual, expected) === 0
}
