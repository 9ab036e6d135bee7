import { Table } from './constants.js'

/** @internal */
export const MIN_DICT_SIZE = 4096

/** The three numbers that shape LZMA's model. */
export interface LzmaProperties {
  /** High bits of the previous byte that select a literal's probabilities, 0 to 8. */
  lc: number
  /** Low bits of the position that select a literal's probabilities, 0 to 4. */
  lp: number
  /** Low bits of the position that select the other probabilities, 0 to 4. */
  pb: number
}

/** LZMA2's limit on `lc + lp`. */
export const LZMA2_MAX_LITERAL_BITS = 4

/** The bytes that the probabilities of a model take, given `lc + lp`. */
export function modelSize(literalBits: number): number {
  return (Table.Literal + (Table.LiteralSize << literalBits)) * Uint16Array.BYTES_PER_ELEMENT
}

export function packProperties({ lc, lp, pb }: LzmaProperties): number {
  return (pb * 5 + lp) * 9 + lc
}

/** Returns nothing for a byte that no properties pack to. */
export function unpackProperties(byte: number): LzmaProperties | undefined {
  if (byte >= 9 * 5 * 5) return undefined
  return { lc: byte % 9, lp: Math.floor(byte / 9) % 5, pb: Math.floor(byte / 45) }
}
