// A file's name is bytes, which need not be UTF-8. Here it is a string all the same: each byte that is not part of
// a UTF-8 sequence is held as a lone surrogate, U+DC80 to U+DCFF. So two names are equal only if their bytes are.
import { encodeUtf8 } from './bytes.js'

const RAW_BYTE_BASE = 0xdc00
const RAW_BYTE = /([\udc80-\udcff])/u
/** The lowest code point that needs a sequence of each length. */
const LOWEST_POINTS = [0, 0, 0x80, 0x800, 0x10000]
const MAX_QUOTED_LENGTH = 500

let decoder: TextDecoder | undefined

/** The string that stands for `bytes`. */
export function decodeName(bytes: Uint8Array): string {
  if (globalThis.TextDecoder) decoder ??= new TextDecoder('utf-8', { ignoreBOM: true })
  const text = decoder?.decode(bytes)
  if (text !== undefined && !text.includes('\ufffd')) return text
  const characters: string[] = []
  for (let at = 0; at < bytes.length;) {
    const leadingOnes = Math.clz32(~bytes[at] << 24)
    const point = leadingOnes === 0 ? bytes[at] : sequenceAt(bytes, at, leadingOnes)
    characters.push(String.fromCodePoint(point ?? RAW_BYTE_BASE + bytes[at]))
    at += point === undefined ? 1 : leadingOnes || 1
  }
  return characters.join('')
}

/** The code point of a UTF-8 sequence whose first byte claims `length` bytes, if it is valid. */
function sequenceAt(bytes: Uint8Array, at: number, length: number): number | undefined {
  if (length < 2 || length > 4) return undefined
  let point = bytes[at] & (0x7f >> length)
  for (let next = at + 1; next < at + length; next++) {
    if ((bytes[next] & 0xc0) !== 0x80) return undefined
    point = (point << 6) | (bytes[next] & 0x3f)
  }
  const isSurrogate = point >= 0xd800 && point <= 0xdfff
  return point >= LOWEST_POINTS[length] && point <= 0x10ffff && !isSurrogate ? point : undefined
}

/** The bytes that `name` stands for. */
export function encodeName(name: string): Uint8Array<ArrayBuffer> {
  if (isUtf8(name)) return encodeUtf8(name)
  const bytesOf = (part: string): number[] =>
    isUtf8(part) ? [...encodeUtf8(part)] : [part.charCodeAt(0) - RAW_BYTE_BASE]
  return Uint8Array.from(name.split(RAW_BYTE).flatMap(bytesOf))
}

export function isUtf8(name: string): boolean {
  return !RAW_BYTE.test(name)
}

/** Replaces what could move the cursor, start an escape sequence or reorder the line, and bytes that are not UTF-8. */
export function mask(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, '?')
}

/** A name from untrusted input, as an error message shows it. */
export function quoteName(name: string): string {
  return `'${mask(name.slice(0, MAX_QUOTED_LENGTH))}${name.length > MAX_QUOTED_LENGTH ? '...' : ''}'`
}
