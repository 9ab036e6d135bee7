// The one way to make or replace a file safely. The command uses it too.
import {
  type BigIntStats,
  fstatSync,
  linkSync,
  lstatSync,
  renameSync,
  type TimeLike,
  unlinkSync,
} from 'node:fs'
import { chmod, type FileHandle, lchown, lutimes, open, rename } from 'node:fs/promises'
import { dirname, sep } from 'node:path'
import { mask } from '../names.js'
import { isSameFile, isWindows, retryWhileInUse, type SystemPath as Path } from './system.js'

/** How a {@link NewFile} comes by its name. */
export interface Placement {
  /** The start of a temporary name to write under. Without it, the file takes its name at once, if that is free. */
  temporaryPrefix?: string
  /** Whether the complete file replaces another that has the name. */
  overwrite: boolean
}

/** Hears that the group or the mode of a file could not be set. */
export type AccessFailure = (what: 'group' | 'mode', error: unknown) => void

export const PRIVATE_MODE = 0o600
const OWNER_WRITE = 0o200
/** How the library's temporary names start. */
export const TEMPORARY_PREFIX = '.xz-streams-'

/** What a sync gives where the system has none for this kind of file, or Node's permission model forbids it. */
const CANNOT_SYNC = ['EINVAL', 'ENOTSUP', 'ENOSYS', 'EISDIR', 'EPERM', 'EACCES', 'ERR_ACCESS_DENIED']

/** A file that is being written. It ends with a `commit` that succeeds, or else with `discard`. */
export class NewFile {
  private constructor(
    readonly handle: FileHandle,
    /** The latest `stat` of the open file. Some file systems change its inode number once it has data. */
    public stats: BigIntStats,
    private readonly path: Path,
    readonly writtenPath: Path,
    private readonly overwrite: boolean,
  ) {}

  static async create(path: Path, placement: Placement, mode: number = PRIVATE_MODE): Promise<NewFile> {
    const { temporaryPrefix, overwrite } = placement
    // The temporary name leaves out the target's, which may already be as long as names can be. `path.join` is
    // avoided, because it would take `link/..` for the folder that holds the link.
    const writtenPath = temporaryPrefix
      ? edit(path, (text) => `${dirname(text)}${sep}${temporaryName(temporaryPrefix)}`)
      : path
    const handle = await open(writtenPath, 'wx', mode)
    return new NewFile(handle, fstatSync(handle.fd, { bigint: true }), path, writtenPath, overwrite)
  }

  /** Sets the permissions `mode`, which are meant for the group `gid`, so that nobody gains access. */
  async setAccess(mode: number, gid: number, onFailure: AccessFailure = () => {}): Promise<void> {
    let safeMode = mode & 0o777
    try {
      if (gid !== Number(this.stats.gid)) await this.setOwner(-1, gid)
    } catch (error) {
      onFailure('group', error)
      safeMode = modeForAnyGroup(mode)
    }
    await this.handle
      .chmod(safeMode)
      .catch(this.orByName(chmod, safeMode))
      .catch((error: unknown) => onFailure('mode', error))
  }

  /** -1 leaves an id as it is. */
  setOwner(uid: number, gid: number): Promise<void> {
    return this.handle.chown(uid, gid).catch(this.orByName(lchown, uid, gid))
  }

  setTimes(accessed: TimeLike, modified: TimeLike): Promise<void> {
    return this.handle.utimes(accessed, modified).catch(this.orByName(lutimes, accessed, modified))
  }

  /** Makes the file final. With `mustLast`, it and its name are on the disk when this resolves. */
  async commit(mustLast: boolean, signal?: AbortSignal): Promise<void> {
    const { handle, path, writtenPath } = this
    if (mustLast) await syncFile(handle)
    signal?.throwIfAborted()
    if (!this.hasItsName()) throw new Error(`'${writtenPath}' was moved or removed while it was written`)
    await handle.close()
    if (writtenPath !== path) {
      if (this.overwrite) await renameOver(writtenPath, path, signal)
      else await renameUnlessTaken(writtenPath, path, true, signal)
    }
    if (mustLast) await syncDirectory(edit(path, dirname))
  }

  async discard(): Promise<void> {
    try {
      // Removing the file while it is open is quick, because its space is freed only by the close.
      await retryWhileInUse(() => this.removeName())
    } finally {
      await this.handle.close().catch(() => {})
    }
  }

  /** The part of `discard` that a dying process needs. It leaves another file that has taken the name. */
  removeName(): void {
    try {
      if (this.hasItsName()) unlinkSync(this.writtenPath)
    } catch (error) {
      // A rename may be under way.
      ifMissing(error as NodeJS.ErrnoException)
    }
  }

  /** For `catch`: Node's permission model allows a change only by name, as that is what it can check. */
  private orByName<Values extends unknown[]>(
    change: (path: Path, ...values: Values) => Promise<void>,
    ...values: Values
  ): (error: NodeJS.ErrnoException) => Promise<void> {
    return (error) => {
      if (error.code !== 'ERR_ACCESS_DENIED' || !this.hasItsName()) throw error
      return change(this.writtenPath, ...values)
    }
  }

  private hasItsName(): boolean {
    if (this.handle.fd >= 0) this.stats = fstatSync(this.handle.fd, { bigint: true })
    return isSameFile(lstatSync(this.writtenPath, { bigint: true, throwIfNoEntry: false }), this.stats)
  }
}

/**
 * A mode that gives nobody more access than `mode` does, whatever group the file ends up in: the group and all others
 * get only the permissions that both had.
 */
export function modeForAnyGroup(mode: number): number {
  const common = (mode >> 3) & mode & 0o7
  return (mode & 0o700) | (common << 3) | common
}

export function temporaryName(prefix: string): string {
  return `${prefix}${crypto.randomUUID()}.tmp`
}

/** Waits until the file is on the disk, where that can be asked for. */
export function syncFile(handle: FileHandle): Promise<void> {
  return handle.sync().catch(ifCannotSync)
}

/** Fails with an error like the system's own if anything has this name, even a link that leads nowhere. */
export function requireFreeName(path: Path): void {
  if (!lstatSync(path, { throwIfNoEntry: false })) return
  throw systemError('EEXIST', path, 'already exists; pass overwrite: true to replace it')
}

/** An error like the system's own, for a call that would fail or must not be made. */
export function systemError(code: string, path: Path, predicate: string): NodeJS.ErrnoException {
  return Object.assign(new Error(`${code}: '${mask(String(path))}' ${predicate}`), {
    code,
    path: path as string,
  })
}

/** For `catch`: turns the error for a missing file into `undefined`. */
export function ifMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error
}

/** Applies `change` to a path. Bytes pass through it as Latin-1, which keeps each of them as it is. */
function edit(path: Path, change: (text: string) => string): Path {
  return typeof path === 'string' ? change(path) : Buffer.from(change(path.toString('latin1')), 'latin1')
}

function ifCannotSync(error: NodeJS.ErrnoException): undefined {
  if (!CANNOT_SYNC.includes(error.code!)) throw error
}

async function syncDirectory(path: Path): Promise<void> {
  const handle = await open(path, 'r').catch(ifCannotSync)
  if (handle) await syncFile(handle).finally(() => handle.close())
}

/** Windows does not replace a read-only file, so that mark is taken off first. */
async function renameOver(from: Path, to: Path, signal?: AbortSignal): Promise<void> {
  const isMarked = isReadOnlyOnWindows(to)
  if (isMarked) await chmod(to, 0o666)
  try {
    await retryWhileInUse(() => {
      signal?.throwIfAborted()
      return rename(from, to)
    })
  } catch (error) {
    if (isMarked) await chmod(to, 0o444).catch(ifMissing)
    throw error
  }
}

/**
 * Unlike `rename`, `link` fails if another process has made the target meanwhile. It is only for a regular file,
 * because some systems would link what a symbolic link leads to. On Windows, removing one name of a read-only file
 * can make it writable under the others.
 */
export async function renameUnlessTaken(
  from: Path,
  to: Path,
  isFile: boolean,
  signal?: AbortSignal,
): Promise<void> {
  if (isFile && !isReadOnlyOnWindows(from) && tryToLink(from, to)) {
    // The file is in place, so a name that is left over is no failure.
    return retryWhileInUse(() => unlinkSync(from)).catch((error: Error) => process.emitWarning(error))
  }
  await retryWhileInUse(() => {
    signal?.throwIfAborted()
    requireFreeName(to)
    renameSync(from, to)
  })
}

function isReadOnlyOnWindows(path: Path): boolean {
  const stats = isWindows() ? lstatSync(path, { throwIfNoEntry: false }) : undefined
  return stats !== undefined && stats.isFile() && (stats.mode & OWNER_WRITE) === 0
}

function tryToLink(from: Path, to: Path): boolean {
  try {
    linkSync(from, to)
    return true
  } catch {
    // The name is taken, or the file system has no hard links.
    return false
  }
}
