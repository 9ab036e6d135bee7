import { randomBytes, seeded, textBytes } from './data.js'

/** Repeatable pieces of every kind that an encoder treats differently, and damaged copies of earlier ones. */
export function mixedBytes(length: number, seed = 1) {
  const next = seeded(seed)
  const bytes = Buffer.alloc(length)
  const text = textBytes(length, seed)
  for (let at = 0; at < length;) {
    const piece = bytes.subarray(at, at + 1 + next(1 + next(6000)))
    const kind = next(6)
    if (kind === 0) randomBytes(piece.length, next(1e9)).copy(piece)
    else if (kind === 1) piece.fill(randomBytes(1 + next(9), next(1e9)))
    else if (kind === 2) piece.forEach((_, i) => (piece[i] = i % 12 < 2 ? next(256) : i % 12))
    else if (kind === 3) {
      bytes.copy(piece, 0, next(at + 1))
      for (let i = next(90); i < piece.length; i += 1 + next(90)) piece[i] ^= 1
    } else text.copy(piece, 0, at)
    at += piece.length
  }
  return bytes
}
