import { fstatSync, statSync, writeSync } from 'node:fs'
import { dieOf } from './signals.js'

export const STDOUT_NAME = '(stdout)'
const NULL_DEVICE = '/dev/null'

/** Writes all of `bytes`, at `position` or else where the descriptor stands. */
export function writeAll(fd: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(fd, bytes, done, bytes.length - done, position === undefined ? null : position + done)
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error
      // Whoever shares the pipe has made it non-blocking, and Node cannot wait for room in it. Sleep 1 ms.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1)
    }
  }
}

/** Ends the process if the reader has gone. Other errors get the `path` of standard output. */
export function writeStdout(data: Uint8Array | string): void {
  try {
    writeAll(1, typeof data === 'string' ? Buffer.from(data) : data)
  } catch (error) {
    if (errorCode(error) === 'EPIPE') dieOf('SIGPIPE')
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

function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code
}
