// The command's files follow xz's rules, which are there so that no data is lost. An input that is to be replaced must
// be a plain file, and is removed only if it is still what was read. Its output (output-file.ts) is whole by then.
import {
  type BigIntStats,
  closeSync,
  constants,
  fstatSync,
  lstatSync,
  openSync,
  type Stats,
  statSync,
  unlinkSync,
} from 'node:fs'
import { isSameFile, retryWhileInUse, systemPath } from '../../fs/system.js'
import { type InputName, STDIN } from './names.js'
import { InputReader } from './input-reader.js'
import { causeOf, Skip } from '../messages/reporter.js'

/**
 * What may be opened: anything but a directory, any regular file, or only a file that is safe to replace.
 * Replacing would lose a symbolic link, the tie to other hard links, or a setuid, setgid or sticky bit.
 */
export type Admission = 'any' | 'regular' | 'replaceable'

const SETUID_SETGID_STICKY = 0o7000

/** An open file to read from, or standard input. */
export class InputFile {
  readonly stats: Stats
  readonly reader: InputReader
  readonly fd: number
  /** The number of a file on Windows is too large for `stats`. */
  private readonly exactStats: BigIntStats

  constructor(
    private readonly name: InputName,
    private readonly admission: Admission,
  ) {
    this.fd = name === STDIN ? 0 : open(systemPath(name), admission)
    this.stats = fstatSync(this.fd)
    this.exactStats = fstatSync(this.fd, { bigint: true })
    // The name may have come to mean another file since `open` looked at it.
    const objection = name !== STDIN && objectionTo(this.stats, admission)
    if (objection) {
      closeSync(this.fd)
      throw new Skip(objection)
    }
    this.reader = new InputReader(this.fd, this.stats)
  }

  /** Removes the file, unless it is no longer what was read. Gives the reason if it stays. */
  async remove(): Promise<string | undefined> {
    const path = systemPath(this.name as string)
    const before = this.exactStats
    try {
      await retryWhileInUse(() => {
        const now = (this.admission === 'replaceable' ? lstatSync : statSync)(path, { bigint: true })
        if (!isSameFile(now, before)) throw new Error('Another file has taken its name')
        if (now.size !== before.size || now.mtimeNs !== before.mtimeNs) {
          throw new Error('It changed while it was read')
        }
        unlinkSync(path)
      })
      return undefined
    } catch (error) {
      return causeOf(error)
    }
  }
}

function open(path: string | Buffer, admission: Admission): number {
  if (path === '') throw new Error('A file name is empty')
  const followsLinks = admission !== 'replaceable'
  // Look before opening, since merely opening a device or a named pipe can have effects. But do not look where these
  // are admitted: on Windows, that uses up a connection to the pipe.
  const objection =
    admission !== 'any' && objectionTo(followsLinks ? statSync(path) : lstatSync(path), admission)
  if (objection) throw new Skip(objection)
  const { O_RDONLY, O_NOCTTY, O_NOFOLLOW, O_NONBLOCK } = constants
  return openSync(
    path,
    O_RDONLY | O_NOCTTY | (followsLinks ? 0 : O_NOFOLLOW) | (admission === 'any' ? 0 : O_NONBLOCK),
  )
}

function objectionTo(stats: Stats, admission: Admission): string | undefined {
  if (stats.isDirectory()) return 'Is a directory'
  if (admission === 'any') return undefined
  if (stats.isSymbolicLink()) return 'Is a symbolic link'
  if (!stats.isFile()) return 'Is not a regular file'
  if (admission === 'regular') return undefined
  if (stats.mode & SETUID_SETGID_STICKY) return 'Has the setuid, setgid or sticky bit'
  return stats.nlink > 1 ? 'Has other hard links' : undefined
}
