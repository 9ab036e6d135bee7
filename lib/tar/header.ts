// The header of 512 bytes. All dialects agree on its first 257 (v7), and nearly all on the next 88. The rest is a
// prefix of the name in ustar and pax, a shorter prefix in star, and other fields in GNU's own format.
import { hasBytes } from '../bytes.js'
import { decodeName } from '../names.js'
import { tarDataError, type TarEntryType } from './member.js'

export const BLOCK_SIZE = 512

export interface Field {
  readonly name: string
  readonly start: number
  readonly length: number
}

export const field = (name: string, start: number, length: number): Field => ({ name, start, length })

export const NAME = /* @__PURE__ */ field('name', 0, 100)
export const MODE = /* @__PURE__ */ field('mode', 100, 8)
export const UID = /* @__PURE__ */ field('uid', 108, 8)
export const GID = /* @__PURE__ */ field('gid', 116, 8)
export const SIZE = /* @__PURE__ */ field('size', 124, 12)
export const MTIME = /* @__PURE__ */ field('time', 136, 12)
export const CHECKSUM = /* @__PURE__ */ field('checksum', 148, 8)
export const FLAG_POSITION = 156
export const LINK_NAME = /* @__PURE__ */ field('link', 157, 100)
export const MAGIC_POSITION = 257
export const UNAME = /* @__PURE__ */ field('user', 265, 32)
export const GNAME = /* @__PURE__ */ field('group', 297, 32)
export const DEVICE_MAJOR = /* @__PURE__ */ field('device number', 329, 8)
export const DEVICE_MINOR = /* @__PURE__ */ field('device number', 337, 8)
export const PREFIX = /* @__PURE__ */ field('prefix', 345, 155)
const STAR_PREFIX = /* @__PURE__ */ field('prefix', 345, 131)

/** "ustar", a zero, and the version "00". GNU has two spaces after the word. */
export const USTAR_MAGIC = [0x75, 0x73, 0x74, 0x61, 0x72, 0, 0x30, 0x30]
const TAB = 0x09
const CARRIAGE_RETURN = 0x0d
const SPACE = 0x20
const DIGIT_ZERO = 0x30

/** The flag that each type is written with. */
export const TYPE_FLAGS: Readonly<Record<TarEntryType, string>> = {
  file: '0',
  hardlink: '1',
  symlink: '2',
  'character-device': '3',
  'block-device': '4',
  directory: '5',
  fifo: '6',
}

export type Dialect = 'v7' | 'ustar' | 'star' | 'gnu'

export function dialectOf(block: Uint8Array): Dialect {
  if (!hasBytes(block, MAGIC_POSITION, USTAR_MAGIC, 5)) return 'v7'
  if (block[MAGIC_POSITION + 5] !== 0) return 'gnu'
  // star ends the prefix early, and follows it with two times, each of which ends in a space.
  return block[475] === 0 && block[487] === SPACE && block[499] === SPACE ? 'star' : 'ustar'
}

export function pathOf(block: Uint8Array, dialect: Dialect): string {
  const name = readText(block, NAME)
  if (dialect === 'v7' || dialect === 'gnu') return name
  const prefix = readText(block, dialect === 'star' ? STAR_PREFIX : PREFIX)
  return prefix ? `${prefix}/${name}` : name
}

/** The zeros that follow `size` bytes of data. */
export function paddingOf(size: number): number {
  return (BLOCK_SIZE - (size % BLOCK_SIZE)) % BLOCK_SIZE
}

export function isZero(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++) if (bytes[at] !== 0) return false
  return true
}

/** The sum of a header's bytes, with its checksum field counted as spaces. */
export function checksumOf(block: Uint8Array | Int8Array): number {
  let sum = CHECKSUM.length * SPACE
  for (let at = 0; at < CHECKSUM.start; at++) sum += block[at]
  for (let at = CHECKSUM.start + CHECKSUM.length; at < BLOCK_SIZE; at++) sum += block[at]
  return sum
}

/** Some old programs summed the bytes as signed numbers. */
export function isHeader(block: Uint8Array): boolean {
  if (block.length < BLOCK_SIZE) return false
  const stated = parseOctal(block, CHECKSUM)
  return stated === checksumOf(block) || (stated !== 0 && stated === checksumOf(new Int8Array(block)))
}

/** The text up to the first zero byte, or up to the end of the field. */
export function readText(bytes: Uint8Array, { start, length }: Field): string {
  let end = start
  while (end < start + length && bytes[end] !== 0) end++
  return end === start ? '' : decodeName(bytes.subarray(start, end))
}

/** A number in octal, or in GNU's base 256, which may be negative. An empty field is 0. */
export function readNumber(block: Uint8Array, field: Field): number {
  const value = block[field.start] & 0x80 ? parseBase256(block, field) : parseOctal(block, field)
  if (!Number.isSafeInteger(value)) throw tarDataError(`has a header with an invalid ${field.name}`)
  return value
}

/** In milliseconds. It is the one number that need not be exact, so it may be of any size. */
export function readTime(block: Uint8Array): number {
  return 1000 * (block[MTIME.start] & 0x80 ? parseBase256(block, MTIME) : readNumber(block, MTIME))
}

export function readSize(block: Uint8Array, field: Field): number {
  const size = readNumber(block, field)
  if (size < 0) throw tarDataError(`has a header with a negative ${field.name}`)
  return size
}

/** White space may come before the digits. It or a zero byte ends them, and what follows does not count. */
function parseOctal(block: Uint8Array, { start, length }: Field): number {
  const end = start + length
  let at = start
  let value = 0
  while (at < end && isWhiteSpace(block[at])) at++
  for (; at < end && block[at] !== 0 && !isWhiteSpace(block[at]); at++) {
    const digit = block[at] - DIGIT_ZERO
    if (digit < 0 || digit > 7) return NaN
    value = value * 8 + digit
  }
  return value
}

function isWhiteSpace(byte: number): boolean {
  return byte <= SPACE && (byte === SPACE || (byte >= TAB && byte <= CARRIAGE_RETURN))
}

/** Big-endian two's complement. The first bit only marks the form, so the second is the sign. */
function parseBase256(block: Uint8Array, { start, length }: Field): number {
  let value = (block[start] << 25) >> 25
  for (let at = start + 1; at < start + length; at++) value = value * 256 + block[at]
  return value
}
