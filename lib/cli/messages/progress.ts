import { STREAM_HEADER_SIZE } from '../../formats/xz/stream-flags.js'
import type { XzProgress } from '../../streams/options.js'
import { isTerminal, writeStderr } from '../process.js'
import { mask } from '../../names.js'
import { formatDuration, formatRatio, formatSize, unitFor } from './display.js'
import type { Settings } from '../flags/settings.js'

const REDRAW_MS = 500
/** Speed and time left mean little before this. */
const SETTLING_SECONDS = 1
const DEFAULT_COLUMNS = 80
/** MiB. In larger units, the compressed size and the speed would often show as 0.0. */
const LARGEST_LIVE_UNIT = 2

/** How far one file has come: a live line on a terminal, and a summary at the end. */
export class Progress {
  private counts: XzProgress = { bytesRead: 0, bytesWritten: 0 }
  /** Input is read well ahead of its output, so the ratio uses what had been read when output last came. */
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
    if (settings.verbosity > 0 && isTerminal(2)) this.timer = setInterval(() => this.show(), REDRAW_MS)
  }

  update(counts: XzProgress): void {
    // The header of an .xz stream comes out at once, and says nothing of the ratio.
    if (counts.bytesWritten > Math.max(this.counts.bytesWritten, STREAM_HEADER_SIZE))
      this.readAtLastOutput = counts.bytesRead
    this.counts = counts
  }

  /** Redraws the live line. Without a terminal, it prints an ordinary line. */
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

    // The summary for a log has xz's form, in which each size has its own unit.
    const isSummary = isComplete && !this.isNamed
    const unit = isSummary ? undefined : Math.min(unitFor(Math.max(packed, plain)), LARGEST_LIVE_UNIT)
    const size = (bytes: number): string => formatSize(bytes, unit)

    const parts = share === undefined ? [] : [`${(share * 100).toFixed(1)} %`]
    const awaitsOutput = compresses && !isComplete && this.readAtLastOutput === 0
    parts.push(
      awaitsOutput
        ? size(plain)
        : `${size(packed)} / ${size(plain)} ${ratio === '---' ? '> 9.999' : `= ${ratio}`}`,
    )
    if (seconds >= SETTLING_SECONDS) {
      parts.push(`${size(plain / seconds)}/s`, formatDuration(seconds))
      if (share) parts.push(`${formatDuration(Math.ceil(seconds / share - seconds))} left`)
    }
    return parts.join(', ')
  }
}
