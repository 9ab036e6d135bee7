import { fstatSync, statSync } from 'node:fs'
import { writeAll } from '../../fs/file-writer.js'
import { dieOf } from './signals.js'

export const STDOUT_NAME = '(stdout)'
const NULL_DEVICE = '/dev/null'

/** Ends the process if the reader has gone. Other errors get the `path` of standard output. */
export function writeStdout(data: Uint8Array | string): void {
  try {
    writeAll(1, typeof data === 'string' ? Buffer.from(data) : data)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EPIPE') dieOf('SIGPIPE')
    throw Object.assign(error as Error, { path: STDOUT_NAME })
  }
}

export function writeStderr(text: string): void {
  try {
    writeAll(2, Buffer.from(text))
  } catch {
    // There is nowhere left to report this, and the work does not depend on it.
  }
}

export function isTerminal(fd: number): boolean {
  // `node:tty` loads all of Node's networking, so ask it only about a device other than the null device.
  const stats = fstatSync(fd)
  if (!stats.isCharacterDevice()) return false
  const mayLook = process.platform !== 'win32' && (process.permission?.has('fs.read', NULL_DEVICE) ?? true)
  if (mayLook && stats.rdev === statSync(NULL_DEVICE, { throwIfNoEntry: false })?.rdev) return false
  return process.getBuiltinModule('node:tty').isatty(fd)
}
