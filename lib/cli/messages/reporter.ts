// All that the command says goes to standard error through one `Reporter`. An error makes the exit status 1, and a
// warning makes it 2 unless there is an error too. `-q` hides messages, but does not change the status.
import { XzError } from '../../errors.js'
import { writeStderr } from '../process.js'
import { mask } from '../../names.js'
import { formatLimit, formatMemory } from './display.js'
import type { Progress } from './progress.js'
import type { Settings } from '../flags/settings.js'

/** Thrown where a file is left alone for a reason that is worth a warning, not an error. */
export class Skip extends Error {
  constructor(reason: string) {
    super(`${reason}; skipped`)
  }
}

/** Prints messages, one line each, and keeps the exit status that follows from them. */
export class Reporter {
  status: 0 | 1 | 2 = 0
  /** The progress of the current file, whose line a message must erase. */
  progress?: Progress
  private verbosity: number = 0
  private warningsCount: boolean = true

  configure({ verbosity, warningsCount }: Settings): void {
    this.verbosity = verbosity
    this.warningsCount = warningsCount
  }

  /** Reports what was thrown while working on the file `name`. A system error names its own file. */
  report(error: unknown, name?: string): void {
    if (error instanceof Skip) return this.warn(error.message, name)
    this.status = 1
    this.print(-1, causeOf(error), (error as NodeJS.ErrnoException | undefined)?.path ?? name)
  }

  warn(message: string, name?: string): void {
    if (this.status === 0 && this.warningsCount) this.status = 2
    this.print(0, message, name)
  }

  /** Like a warning, but without effect on the exit status. */
  notice(message: string, name?: string): void {
    this.print(0, message, name)
  }

  /** For `-vv`. */
  detail(message: string): void {
    this.print(2, message)
  }

  private print(leastVerbosity: number, message: string, name?: string): void {
    if (this.verbosity < leastVerbosity) return
    this.progress?.erase()
    writeStderr(`xz-streams: ${mask(name ? `${name}: ${message}` : message)}\n`)
  }
}

/** The cause in plain words: without the code, the call and the path that Node adds to a system error. */
export function causeOf(error: unknown): string {
  if (error instanceof XzError && error.memoryNeeded !== undefined) {
    return memoryShortage(error.memoryNeeded, error.memlimit!)
  }
  // The library's advice names its options, and here those are flags.
  if (error instanceof XzError) {
    return error.message.replace(/\bformat: '(\w+)'/g, '--format=$1').replace(/\bfilters: '/g, "--filters='")
  }
  const message = error instanceof Error ? error.message : String(error)
  const cause = /^E[A-Z]+: (.+?), \w+/.exec(message)?.[1] ?? message
  return cause === message ? message : cause[0].toUpperCase() + cause.slice(1)
}

export function memoryShortage(needed: number, limit: number): string {
  return `Needs ${formatMemory(needed)} of memory, and the limit is ${formatLimit(limit)}`
}
