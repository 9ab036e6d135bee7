import { fstatSync, statSync } from 'node:fs'
import { writeAll } from '../../fs/file-writer.js'
import { isWindows } from '../../fs/windows.js'
import { dieOf } from './signals.js'

export const STDOUT_NAME = '(stdout)'
const NULL_DEVICE = '/dev/null'

/** Ends the process if the reader has gone. Other errors get the `path` of standard output. */
export function writeStdout(data: Uint8Array | string): void {
  try {
    if (typeof data === 'string') writeText(1, data)
    else writeAll(1, data)
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException
    // Node 20 on Windows may call a broken pipe EOF.
    if (code === 'EPIPE' || code === 'EOF') dieOf('SIGPIPE')
    throw Object.assign(error as Error, { path: STDOUT_NAME })
  }
}

export function writeStderr(text: string): void {
  try {
    writeText(2, text)
  } catch {
    // There is nowhere left to report this, and the work does not depend on it.
  }
}

/** A console of Windows takes plain bytes for those of its own code page. Node's streams pass it Unicode. */
function writeText(fd: 1 | 2, text: string): void {
  if (isWindows() && isTerminal(fd)) (fd === 1 ? process.stdout : process.stderr).write(text)
  else writeAll(fd, Buffer.from(text))
}

export function isTerminal(fd: number): boolean {
  // `node:tty` loads all of Node's networking, so ask it only about a device other than the null device.
  const stats = fstatSync(fd)
  if (!stats.isCharacterDevice()) return false
  const mayLook = !isWindows() && (process.permission?.has('fs.read', NULL_DEVICE) ?? true)
  if (mayLook && stats.rdev === statSync(NULL_DEVICE, { throwIfNoEntry: false })?.rdev) return false
  return process.getBuiltinModule('node:tty').isatty(fd)
}
