// Where the names of input files come from, and how a name that is not UTF-8 is carried in a string.
import { constants, fstatSync, lstatSync, openSync } from 'node:fs'
import type { Settings } from '../flags/settings.js'
import { Reader } from './reader.js'

export const STDIN: unique symbol = Symbol('stdin')
export type InputName = string | typeof STDIN

/** In a name that is not UTF-8, each byte from 0x80 on is held as this plus the byte: a lone surrogate. */
const RAW_BYTE_BASE = 0xdc00
const RAW_BYTE = /([\udc80-\udcff])/u
/** Far above any system's limit. It keeps a list without separators from filling the memory. */
const MAX_NAME_LENGTH = 1 << 20

export function shownName(name: InputName): string {
  return name === STDIN ? '(stdin)' : name
}

/** The form of `name` to pass to `node:fs`. */
export function systemPath(name: string): string | Buffer {
  if (!RAW_BYTE.test(name)) return name
  const toBytes = (part: string): Buffer =>
    RAW_BYTE.test(part) ? Buffer.of(part.charCodeAt(0) - RAW_BYTE_BASE) : Buffer.from(part)
  return Buffer.concat(name.split(RAW_BYTE).map(toBytes))
}

function nameOf(bytes: Buffer): string {
  const text = bytes.toString()
  if (bytes.equals(Buffer.from(text))) return text
  return Array.from(bytes, (byte) => String.fromCharCode(byte < 0x80 ? byte : RAW_BYTE_BASE + byte)).join('')
}

/** Throws for a path whose bytes were lost: in an argument, Node replaces what is not UTF-8 by U+FFFD. */
export function requireIntact(path: string): void {
  if (!path.includes('\ufffd') || lstatSync(path, { throwIfNoEntry: false })) return
  const message = 'No such file; a name that is not UTF-8 cannot be an argument, but --files0 can read it'
  throw Object.assign(new Error(message), { path })
}

/** The names that `--files` or `--files0` gives. It is opened at once, and read only as far as is needed. */
export class NameList {
  readonly name: InputName
  private readonly fd: number
  private readonly separator: number

  constructor({ path, separator }: NonNullable<Settings['nameList']>) {
    if (path !== undefined) requireIntact(path)
    this.name = path ?? STDIN
    this.fd = path === undefined ? 0 : openSync(path, constants.O_RDONLY | constants.O_NOCTTY)
    this.separator = separator.charCodeAt(0)
  }

  async *[Symbol.asyncIterator](): AsyncIterator<string> {
    const reader = new Reader(this.fd, fstatSync(this.fd))
    try {
      let rest = Buffer.alloc(0)
      for (let chunk; (chunk = await reader.read());) {
        rest = Buffer.concat([rest, chunk])
        for (let end; (end = rest.indexOf(this.separator)) >= 0; rest = rest.subarray(end + 1)) {
          if (end > 0) yield nameOf(checked(rest.subarray(0, end)))
        }
        checked(rest)
      }
      // A name that was cut short could be that of another file.
      if (rest.length > 0) throw new Error('The list ends in the middle of a name')
    } finally {
      reader.close()
    }
  }
}

function checked(name: Buffer): Buffer {
  if (name.includes(0)) throw new Error('A name in the list has a zero byte; --files0 reads such lists')
  if (name.length > MAX_NAME_LENGTH) throw new Error('A name in the list is too long')
  return name
}
