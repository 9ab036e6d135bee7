// What differs between systems: how a path names a file, how to tell that two names are of one file, and when a file
// can be renamed or removed.
import type { BigIntStats } from 'node:fs'
import { isAbsolute, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { optionsError } from '../errors.js'
import { encodeName, isUtf8 } from '../names.js'
import { describeValue } from '../validate.js'

export const isWindows = (): boolean => process.platform === 'win32'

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

/** What tells one file from another. On Windows, `dev` and `ino` alone cannot. */
export type FileIdentity = Pick<BigIntStats, 'dev' | 'ino' | 'mode' | 'size' | 'birthtimeNs'>

const TYPE_BITS = 0o170000n

/** Compares two results of `stat`. Where a number is missing, other facts stand in for it, so both must be recent. */
export function isSameFile(one: FileIdentity | undefined, other: FileIdentity): boolean {
  if (!one) return false
  const isSameAge = one.birthtimeNs === other.birthtimeNs
  // A `stat` by name gives the device 0 on Windows under Node 22.12 to 22.16, 24.0 and 24.1.
  const isSameDevice = one.dev === 0n || other.dev === 0n ? isSameAge : deviceOf(one) === deviceOf(other)
  if (!isSameDevice) return false
  if (hasNumber(one) && hasNumber(other)) return one.ino === other.ino
  return isSameAge && one.size === other.size && (one.mode & TYPE_BITS) === (other.mode & TYPE_BITS)
}

/** Some network and virtual drives do not number their files, and give all of them 0 or -1. */
export function hasNumber({ ino }: FileIdentity): boolean {
  return ino !== 0n && ino !== -1n
}

/** Those releases may also give all 64 bits of a volume's serial number by name, but only 32 by descriptor. */
function deviceOf({ dev }: FileIdentity): bigint {
  return isWindows() ? BigInt.asUintN(32, dev) : dev
}

/** The pauses between attempts double from the first to the last, and add up to about 2.5 seconds. */
const FIRST_PAUSE_MS = 10
const LAST_PAUSE_MS = 1280
/** A directory is not empty while a removed file in it is still open. */
const IN_USE = ['EPERM', 'EBUSY', 'EACCES', 'ENOTEMPTY']

/**
 * Runs `change`, which renames or removes something. Windows refuses that while another program has the file open, as
 * virus scanners and indexers do with every new file for a moment. So there it tries again.
 */
export async function retryWhileInUse(change: () => void | Promise<void>): Promise<void> {
  for (let pause = FIRST_PAUSE_MS; ; pause *= 2) {
    try {
      return await change()
    } catch (error) {
      const isInUse = isWindows() && IN_USE.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '')
      if (!isInUse || pause > LAST_PAUSE_MS) throw error
    }
    await new Promise((resolve) => setTimeout(resolve, pause))
  }
}
