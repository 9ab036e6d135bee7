import { lstatSync, type Stats } from 'node:fs'
import { NewFile } from '../../fs/new-file.js'
import { writeAll } from '../process/descriptors.js'
import { causeOf } from '../messages/reporter.js'
import type { Settings } from '../flags/settings.js'
import { holdingSignals, setCleanUp } from '../process/signals.js'

/** A file being written. It is removed again unless it is completed, also when a signal ends the process. */
export class OutputFile {
  private length: number = 0
  private endsInHole: boolean = false

  private constructor(
    private readonly path: string,
    private readonly file: NewFile,
    private readonly settings: Settings,
  ) {}

  static async create(path: string, settings: Settings): Promise<OutputFile> {
    const existing = lstatSync(path, { throwIfNoEntry: false })
    if (existing && (!settings.force || existing.isDirectory())) {
      throw named(
        new Error(existing.isDirectory() ? 'Is a directory' : 'Already exists; -f replaces it'),
        path,
      )
    }
    // A file that is to be replaced stays as it is until its successor is whole.
    const placement = existing ? { temporaryPrefix: 'xz-streams-', overwrite: true } : { overwrite: false }
    try {
      return await holdingSignals(async (): Promise<OutputFile> => {
        const file = await NewFile.create(path, placement)
        setCleanUp((): void => file.removeName())
        return new OutputFile(path, file, settings)
      })
    } catch (error) {
      throw named(error, path)
    }
  }

  write(chunk: Buffer): void {
    const { mode, sparse } = this.settings
    this.endsInHole = sparse && mode === 'decompress' && isAllZeros(chunk)
    try {
      if (!this.endsInHole) writeAll(this.file.handle.fd, chunk, this.length)
    } catch (error) {
      throw named(error, this.path)
    }
    this.length += chunk.length
  }

  /** Makes the file final, with the owner, mode and times of `source`. `warn` hears what could not be set. */
  async complete(source: Stats, warn: (message: string) => void): Promise<void> {
    const { sync, keep } = this.settings
    try {
      // This comes first, as it changes the times.
      if (this.endsInHole) await this.file.handle.truncate(this.length)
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
      await file.setOwner(source.uid, -1).catch((error: unknown): void => {
        // Only root is expected to be able to give a file away.
        if (process.geteuid?.() === 0) report('owner', error)
      })
    }
    await file.setAccess(source.mode, source.gid, report)
    await file.setTimes(toSeconds(source.atimeMs), toSeconds(source.mtimeMs)).catch((): void => {})
  }
}

/** Makes `error` name the target, not its source or a temporary file. */
function named(error: unknown, path: string): unknown {
  return Object.assign(error as Error, { path })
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
