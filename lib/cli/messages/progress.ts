import type { XzProgress } from '../../index.js'
import { isTerminal, writeStderr } from '../process/descriptors.js'
import { formatDuration, formatRatio, formatSize, mask } from './display.js'
import type { Settings } from '../flags/settings.js'

const REDRAW_MS = 500
/** Speed and time left mean little before this. */
const SETTLING_SECONDS = 1
const DEFAULT_COLUMNS = 80
/** The header of an .xz stream comes out at once, and says nothing of the ratio. */
const BARE_HEADER_SIZE = 12

/** How far one file has come: a live line on a terminal, and a summary at the end. */
export class Progress {
  private counts: XzProgress = { bytesRead: 0, bytesWritten: 0 }
  /** The input that the compressed bytes stand for. A block with sizes comes out only when it is whole. */
  private readAtLastOutput: number = 0
  private readonly startTime: number = Date.now()
  private readonly name: string
  private readonly timer?: NodeJS.Timeout
  private isNamed: boolean = false
  /** The length of the live line that is on the screen. */
  private drawnLength: number = 0

  constructor(
    name: string,
    private readonly inputSize: number | undefined,
    private readonly settings: Settings,
  ) {
    this.name = mask(name)
    if (settings.verbosity > 0 && isTerminal(2)) this.timer = setInterval((): void => this.show(), REDRAW_MS)
  }

  readonly update: (counts: XzProgress) => void = (counts: XzProgress): void => {
    if (counts.bytesWritten > Math.max(this.counts.bytesWritten, BARE_HEADER_SIZE))
      this.readAtLastOutput = counts.bytesRead
    this.counts = counts
  }

  /** Redraws the live line, or prints a line that stays where there is none. */
  show(): void {
    const figures = this.figures(false)
    if (!this.timer) return writeStderr(`${this.name}: ${figures}\n`)
    if (!this.isNamed) writeStderr(`${this.name}\n`)
    this.isNamed = true
    // A line that wraps cannot be drawn over.
    const width = (process.stderr.columns || DEFAULT_COLUMNS) - 1
    const line = `  ${figures}`.padEnd(this.drawnLength).slice(0, width)
    this.drawnLength = line.length
    writeStderr(`\r${line}`)
  }

  /** Makes room for a message. */
  erase(): void {
    if (this.drawnLength > 0) writeStderr(`\r${' '.repeat(this.drawnLength)}\r`)
    this.drawnLength = 0
  }

  end(isComplete: boolean): void {
    clearInterval(this.timer)
    this.erase()
    if (isComplete && this.settings.verbosity > 0) {
      writeStderr(`${this.isNamed ? `  100 %, ` : `${this.name}: `}${this.figures(true)}\n`)
    }
  }

  private figures(isComplete: boolean): string {
    const { bytesRead, bytesWritten } = this.counts
    const compresses = this.settings.mode === 'compress'
    const [packed, plain] = compresses ? [bytesWritten, bytesRead] : [bytesRead, bytesWritten]
    const ratio = formatRatio(packed, compresses && !isComplete ? this.readAtLastOutput : plain)
    const seconds = (Date.now() - this.startTime) / 1000
    // A file can grow while it is read.
    const share = !isComplete && this.inputSize ? Math.min(bytesRead / this.inputSize, 0.999) : undefined

    const parts = share === undefined ? [] : [`${(share * 100).toFixed(1)} %`]
    const awaitsOutput = compresses && !isComplete && this.readAtLastOutput === 0
    parts.push(awaitsOutput ? formatSize(plain) : `${formatSize(packed)} / ${formatSize(plain)} = ${ratio}`)
    if (seconds >= SETTLING_SECONDS) {
      parts.push(`${formatSize(plain / seconds)}/s`, formatDuration(seconds))
      if (share) parts.push(`${formatDuration(Math.ceil(seconds / share - seconds))} left`)
    }
    return parts.join(', ')
  }
}
