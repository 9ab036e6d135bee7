import { isAbsolute, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { optionsError } from '../errors.js'
import { encodeName, isUtf8 } from '../names.js'
import { describeValue } from '../validate.js'
import { isWindows } from './windows.js'

/** What `node:fs` takes. A path that is not UTF-8 can be given only as bytes. */
export type SystemPath = string | Buffer

/** The form for `node:fs` of a path that is a string of `names.ts`. */
export function systemPath(path: string): SystemPath {
  return isUtf8(path) ? path : Buffer.from(encodeName(path))
}

/** A path that goes on meaning the same file when the process changes its directory. */
export function absolutePath(path: string | URL): string {
  if (path instanceof URL) return fileURLToPath(path)
  if (typeof path !== 'string') {
    throw optionsError(`A path must be a string or a file: URL; got ${describeValue(path)}`)
  }
  if (path === '') return path
  // Only Windows takes `link/..` for the folder that holds the link, as `resolve` does.
  if (isWindows()) return resolve(path)
  return isAbsolute(path) ? path : `${process.cwd()}/${path}`
}
