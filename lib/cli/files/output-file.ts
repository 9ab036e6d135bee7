import { lstatSync, type Stats } from 'node:fs'
import { FileWriter, toSeconds } from '../../fs/file-writer.js'
import { NewFile } from '../../fs/new-file.js'
import { systemPath } from '../../fs/system.js'
import { causeOf } from '../messages/reporter.js'
import type { Settings } from '../flags/settings.js'
import type { SparseFile } from './holes.js'
import { holdingSignals, setCleanUp } from '../process.js'

/** A file being written. It is removed again unless it is completed, also when a signal ends the process. */
export class OutputFile implements SparseFile {
  private readonly writer: FileWriter

  private constructor(
    private readonly path: string,
    private readonly file: NewFile,
    private readonly settings: Settings,
  ) {
    this.writer = new FileWriter(file.handle.fd)
  }

  static async create(path: string, settings: Settings): Promise<OutputFile> {
    const existing = lstatSync(systemPath(path), { throwIfNoEntry: false })
    if (existing && (!settings.force || existing.isDirectory())) {
      throw named(
        new Error(existing.isDirectory() ? 'Is a directory' : 'Already exists; -f replaces it'),
        path,
      )
    }
    // A file that is to be replaced stays as it is until its successor is whole.
    const placement = existing ? { temporaryPrefix: 'xz-streams-', overwrite: true } : { overwrite: false }
    try {
      return await holdingSignals(async () => {
        const file = await NewFile.create(systemPath(path), placement)
        setCleanUp(() => file.removeName())
        return new OutputFile(path, file, settings)
      })
    } catch (error) {
      throw named(error, path)
    }
  }

  write(chunk: Buffer): void {
    try {
      this.writer.write(chunk)
    } catch (error) {
      throw named(error, this.path)
    }
  }

  skip(length: number): void {
    this.writer.skip(length)
  }

  /** Makes the file final, with the owner, mode and times of `source`. `warn` hears what could not be set. */
  async complete(source: Stats, warn: (message: string) => void): Promise<void> {
    const { sync, keep } = this.settings
    try {
      this.writer.end()
      await this.copyAttributes(source, warn)
      await this.file.commit(sync && !keep)
    } catch (error) {
      throw named(error, this.path)
    }
    setCleanUp(undefined)
  }

  discard(): Promise<void> {
    setCleanUp(undefined)
    return this.file.discard()
  }

  private async copyAttributes(source: Stats, warn: (message: string) => void): Promise<void> {
    const { file } = this
    const report = (what: string, error: unknown): void =>
      warn(`Its ${what} could not be set: ${causeOf(error)}`)
    if (Number(file.stats.uid) !== source.uid) {
      await file.setOwner(source.uid, -1).catch((error) => {
        // Only root is expected to be able to give a file away.
        if (process.geteuid?.() === 0) report('owner', error)
      })
    }
    await file.setAccess(source.mode, source.gid, report)
    await file.setTimes(toSeconds(source.atimeMs), toSeconds(source.mtimeMs)).catch(() => {})
  }
}

/** Makes `error` name the target, not its source or a temporary file. */
function named(error: unknown, path: string): unknown {
  return Object.assign(error as Error, { path })
}
