import { dataError } from '../../errors.js'

const MAX_BYTES = 9

/**
 * Reads the format's variable-length integers (section 1.2). Each byte has seven bits of the number, lowest first,
 * and its top bit is set if another byte follows. Values above 2 ** 53 are rounded, which is harmless, as no real
 * size can equal them.
 */
export class VliReader {
  private value: number = 0
  private weight: number = 1
  private length: number = 0

  /** Takes a byte, and returns the number if that was its last, or else -1. */
  push(byte: number): number {
    if (byte === 0 && this.length > 0) throw dataError('a number is not in its shortest form')
    const value = this.value + (byte & 0x7f) * this.weight
    if (byte < 0x80) {
      this.value = this.length = 0
      this.weight = 1
      return value
    }
    if (++this.length === MAX_BYTES) throw dataError('a number has more than 63 bits')
    this.value = value
    this.weight *= 0x80
    return -1
  }
}

export function encodeVli(value: number): number[] {
  const bytes: number[] = []
  let rest = value
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) bytes.push(0x80 | (rest % 0x80))
  bytes.push(rest)
  return bytes
}

/** How many zero bytes bring `length` to a multiple of four. */
export function paddingAfter(length: number): number {
  return -length & 3
}

/** The zero bytes that {@link paddingAfter} counts. */
export function zerosAfter(length: number): number[] {
  return new Array<number>(paddingAfter(length)).fill(0)
}
