import { sep } from 'node:path'
import { isWindows } from '../../fs/windows.js'
import { Skip } from '../messages/reporter.js'
import type { Settings } from '../flags/settings.js'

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
