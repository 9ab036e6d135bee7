// The names of files: where those of the input come from, and what the output is called.
import { constants, fstatSync, lstatSync, openSync } from 'node:fs'
import { sep } from 'node:path'
import { isWindows } from '../../fs/system.js'
import { decodeName } from '../../names.js'
import type { Settings } from '../flags/settings.js'
import { Skip } from '../messages/reporter.js'
import { InputReader } from './input-reader.js'

export const STDIN: unique symbol = Symbol('stdin')
export type InputName = string | typeof STDIN

/** Far above any system's limit. It keeps a list without separators from filling the memory. */
const MAX_NAME_LENGTH = 1 << 20

export function shownName(name: InputName): string {
  return name === STDIN ? '(stdin)' : name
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
    const reader = new InputReader(this.fd, fstatSync(this.fd))
    try {
      let rest = Buffer.alloc(0)
      for await (const chunk of reader) {
        rest = Buffer.concat([rest, chunk])
        for (let end; (end = rest.indexOf(this.separator)) >= 0; rest = rest.subarray(end + 1)) {
          if (end > 0) yield decodeName(checked(rest.subarray(0, end)))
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

/** What each known suffix turns into when its file is decompressed. */
const PLAIN_SUFFIXES = { '.xz': '', '.txz': '.tar', '.lzma': '', '.tlz': '.tar', '.lz': '' }

/** The name of the file to make from `source`. */
export function outputName(source: string, settings: Settings): string {
  return settings.mode === 'compress' ? compressedName(source, settings) : plainName(source, settings)
}

function compressedName(source: string, { format, suffix }: Settings): string {
  const own = format === 'raw' ? [] : format === 'lzma' ? ['.lzma', '.tlz'] : ['.xz', '.txz']
  for (const known of suffix ? [...own, suffix] : own) {
    if (hasSuffix(source, known)) throw new Skip(`Already ends in ${known}`)
  }
  return source + (suffix ?? own[0])
}

function plainName(source: string, { format, suffix }: Settings): string {
  const known = format === 'raw' ? [] : Object.entries(PLAIN_SUFFIXES)
  if (suffix) known.push([suffix, ''])
  for (const [compressed, plain] of known) {
    if (hasSuffix(source, compressed)) return source.slice(0, -compressed.length) + plain
  }
  throw new Skip(`Does not end in ${known.map(([compressed]) => compressed).join(' or ')}`)
}

/** A suffix needs a name before it. On Windows, its case does not count. */
function hasSuffix(path: string, suffix: string): boolean {
  const before = path[path.length - suffix.length - 1]
  const end = path.slice(-suffix.length)
  const matches = isWindows() ? end.toLowerCase() === suffix.toLowerCase() : end === suffix
  return matches && before !== undefined && before !== '/' && before !== sep
}
