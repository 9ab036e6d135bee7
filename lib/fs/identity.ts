// Tells whether two results of `stat` are of one file. On Windows, `dev` and `ino` alone cannot.
import type { BigIntStats } from 'node:fs'
import { isWindows } from './windows.js'

/** What tells one file from another. */
export type FileIdentity = Pick<BigIntStats, 'dev' | 'ino' | 'mode' | 'size' | 'birthtimeNs'>

const TYPE_BITS = 0o170000n

/** Where a number is missing, other facts stand in for it, so both results must be recent. */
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
