import { growingBytes } from './language.source.js'

/** The plain data that a coder is at, with what it remembers of the data before. */
export const window: DataView = growingBytes()

export function byteAt(position: number): number {
  return window.getUint8(position)
}

/** Two bytes, the first one lowest. */
export function pairAt(position: number): number {
  return window.getUint16(position, true)
}

/** Four bytes, the first one lowest. */
export function wordAt(position: number): number {
  return window.getInt32(position, true)
}
