import { isAbsolute, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { optionsError } from '../errors.js'
import { describeValue } from '../validate.js'

/** A path that goes on meaning the same file when the process changes its directory. */
export function absolutePath(path: string | URL): string {
  if (path instanceof URL) return fileURLToPath(path)
  if (typeof path !== 'string') {
    throw optionsError(`A path must be a string or a file: URL; got ${describeValue(path)}`)
  }
  if (path === '') return path
  // Only Windows takes `link/..` for the folder that holds the link, as `resolve` does.
  if (process.platform === 'win32') return resolve(path)
  return isAbsolute(path) ? path : `${process.cwd()}/${path}`
}
