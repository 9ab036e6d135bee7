import {
  closeSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  futimesSync,
  lstatSync,
  openSync,
  renameSync,
  type Stats,
  unlinkSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { errorCode, writeAll } from './descriptors.js'
import { causeOf } from './reporter.js'
import type { Settings } from './settings.js'
import { setCleanUp } from './signals.js'

/** What a sync gives where the file system, or the system, has none for this kind of file. */
const CANNOT_SYNC = ['EINVAL', 'ENOTSUP', 'ENOSYS', 'EISDIR', 'EPERM', 'EACCES']

/** A file being written. It is removed again unless it is completed, also when a signal ends the process. */
export class Target {
  /** Where the bytes go. A file that is to be replaced stays as it is until its successor is whole. */
  private readonly writtenPath: string
  private fd: number | undefined
  private readonly identity: Stats
  private length: number = 0
  private endsInHole: boolean = false

  constructor(
    private readonly path: string,
    private readonly settings: Settings,
  ) {
    const existing = lstatSync(path, { throwIfNoEntry: false })
    if (existing && (!settings.force || existing.isDirectory())) {
      const cause = existing.isDirectory() ? 'Is a directory' : 'Already exists; -f replaces it'
      throw Object.assign(new Error(cause), { path })
    }
    this.writtenPath = existing
      ? join(dirname(path), `xz-streams-${Math.random().toString(36).slice(2)}.tmp`)
      : path
    // The listeners must be there before the file is, and the clean-up only once there is a file.
    setCleanUp(undefined)
    this.fd = this.naming((): number => openSync(this.writtenPath, 'wx', 0o600))
    this.identity = fstatSync(this.fd)
    setCleanUp((): void => this.discard())
  }

  write(chunk: Buffer): void {
    const { mode, sparse } = this.settings
    this.endsInHole = sparse && mode === 'decompress' && isAllZeros(chunk)
    if (!this.endsInHole) this.naming((): void => writeAll(this.fd!, chunk, this.length))
    this.length += chunk.length
  }

  /** Gives the file the owner, mode and times of `source`, and tells `warn` what could not be set. */
  copyAttributes(source: Stats, warn: (message: string) => void): void {
    const fd = this.fd!
    // This comes first, as it changes the times.
    if (this.endsInHole) this.naming((): void => ftruncateSync(fd, this.length))
    const attempt = (what: string, action: () => void, mayFail: boolean = false): boolean => {
      try {
        action()
        return true
      } catch (error) {
        if (!mayFail) warn(`Its ${what} could not be set: ${causeOf(error)}`)
        return false
      }
    }
    const { uid, gid } = this.identity
    const isRoot = process.geteuid?.() === 0
    if (uid !== source.uid) attempt('owner', (): void => fchownSync(fd, source.uid, -1), !isRoot)
    let mode = source.mode & 0o777
    if (gid !== source.gid && !attempt('group', (): void => fchownSync(fd, -1, source.gid))) {
      // The group is now other people, so both it and the rest get only what both had.
      const common = (mode >> 3) & mode & 0o7
      mode = (mode & 0o700) | (common << 3) | common
    }
    attempt('mode', (): void => fchmodSync(fd, mode))
    attempt('times', (): void => futimesSync(fd, toSeconds(source.atimeMs), toSeconds(source.mtimeMs)), true)
  }

  /** Makes the file final. With `mustLast`, it and its name are on the disk when this returns. */
  complete(mustLast: boolean): void {
    this.naming((): void => {
      if (mustLast) sync(this.fd!)
      this.close()
      if (this.writtenPath !== this.path) renameSync(this.writtenPath, this.path)
      setCleanUp(undefined)
      if (mustLast) syncDirectory(dirname(this.path))
    })
  }

  /** Removes what was written, unless another file has taken its name. */
  discard(): void {
    setCleanUp(undefined)
    try {
      this.close()
    } catch {
      // The file is going anyway.
    }
    const found = lstatSync(this.writtenPath, { throwIfNoEntry: false })
    if (found?.ino === this.identity.ino && found.dev === this.identity.dev) unlinkSync(this.writtenPath)
  }

  private close(): void {
    const { fd } = this
    this.fd = undefined
    if (fd !== undefined) closeSync(fd)
  }

  /** Makes the errors of `action` name this file. */
  private naming<T>(action: () => T): T {
    try {
      return action()
    } catch (error) {
      throw Object.assign(error as Error, { path: this.path })
    }
  }
}

function isAllZeros(chunk: Buffer): boolean {
  return chunk[0] === 0 && chunk.compare(chunk, 1, chunk.length, 0, chunk.length - 1) === 0
}

/**
 * Node takes a negative number for the present, but not a negative string. It cuts times down to whole
 * microseconds, so the added fraction keeps a rounding error from costing one.
 */
function toSeconds(milliseconds: number): string {
  return String((milliseconds + Math.sign(milliseconds) * 0.00025) / 1000)
}

function sync(fd: number): void {
  try {
    fsyncSync(fd)
  } catch (error) {
    if (!CANNOT_SYNC.includes(errorCode(error)!)) throw error
  }
}

function syncDirectory(path: string): void {
  let fd: number
  try {
    fd = openSync(path, 'r')
  } catch (error) {
    if (CANNOT_SYNC.includes(errorCode(error)!)) return
    throw error
  }
  try {
    sync(fd)
  } finally {
    closeSync(fd)
  }
}
