// The model of tar/. The format itself does no I/O: parser.ts turns bytes into events, and writer.ts turns members
// into bytes. To read, a source becomes chunks (sources.ts), which are decompressed (coded-chunks.ts) and parsed.
// `ArchiveReader` joins these for `readTar` and `extractTar`. Nothing moves until the next event is asked for, so memory
// does not grow with the archive, and the first error stays. write-tar.ts is the same chain the other way round.
import { XzError } from '../errors.js'
import { type TimeSlicer, timeSlicer } from '../pump/time-slicer.js'
import { HTTP_OPTION_NAMES, httpSettings } from '../seek/settings.js'
import type { XzOpenOptions } from '../seek/types.js'
import { takeTurn } from '../pump/waiting.js'
import { planDecompression, readDecompressorOptions } from '../streams/decompression-plan.js'
import type { XzDecompressorOptions, XzProgress } from '../streams/options.js'
import type { ReaderHints } from '../threads/block-scheduler.js'
import { checkChoice, checkLimit, type OptionValues } from '../validate.js'
import { CodedChunks, ReusedOutput } from './coded-chunks.js'
import { type Integrity, parseIntegrity, verified } from './integrity.js'
import { type TarEvent, TarParser, type TarRules } from './parser.js'
import type { Input } from './sources.js'

/** How far the reading of an archive has come. `bytesRead / totalBytes` is the share that is done. */
export interface TarProgress extends XzProgress {
  /** The length of the compressed file, where it is known. */
  totalBytes?: number
}

/** Options of `readTar`: a decompressor's, and these. */
export interface ReadTarOptions
  extends Omit<XzDecompressorOptions, 'onProgress'>, Pick<XzOpenOptions, 'fetch' | 'headers'> {
  /** Called as work goes on. What it throws fails the call. */
  onProgress?: (progress: TarProgress) => void
  /** A digest of the compressed file: `sha256-BASE64` as in `fetch` (also 384 and 512), or `sha256:HEX`. */
  integrity?: string
  /** More members than this fail with `LZMA_OUTPUT_LIMIT_ERROR`. There is no limit by default. */
  maxEntries?: number
  /**
   * What to do about members behind the archive's end marker, as when two archives were joined with `cat`: fail with
   * an `'error'` (the default), `'read'` them as `tar --ignore-zeros` does, or `'ignore'` them as plain `tar` does.
   */
  joinedArchives?: 'error' | 'read' | 'ignore'
}

/** @internal Validated options. */
export interface ArchiveSettings {
  plan: ReturnType<typeof planDecompression>
  rules: TarRules
  integrity: Integrity | undefined
  prefersWasm: boolean
  http: Pick<XzOpenOptions, 'fetch' | 'headers'>
}

const OWN_OPTION_NAMES = ['integrity', 'maxEntries', 'joinedArchives']
/** Large enough that most files take one write, and small enough to stay in the processor's cache. */
const BUFFER_SIZE = 512 << 10
/** What an event costs, as the time slicer counts work where the clock stands still. */
const EVENT_WORK = 512

/** @internal Reads the options of `readTar`, and `otherNames` with them. */
export function readArchiveOptions<Options extends ReadTarOptions>(
  options: Options,
  otherNames: readonly string[] = [],
): OptionValues<Options> {
  return readDecompressorOptions(options, [...OWN_OPTION_NAMES, ...HTTP_OPTION_NAMES, ...otherNames])
}

/** @internal Checks the share of `options` that `readTar` has. */
export function archiveSettings(options: OptionValues<ReadTarOptions>, hints?: ReaderHints): ArchiveSettings {
  const plan = planDecompression(options, hints)
  return {
    integrity: parseIntegrity(options.integrity),
    http: httpSettings(options),
    rules: {
      maxEntries: checkLimit('maxEntries', options.maxEntries) ?? Infinity,
      maxOutputLength: plan.settings.maxOutputLength,
      joinedArchives:
        checkChoice('joinedArchives', options.joinedArchives, ['error', 'read', 'ignore'] as const) ??
        'error',
    },
    prefersWasm: plan.settings.backend !== 'js',
    plan,
  }
}

/** @internal It starts to read at once, and stops when `signal` fires. */
export class ArchiveReader {
  readonly chunks: CodedChunks
  private readonly parser: TarParser
  private readonly slicer: TimeSlicer
  private readonly hasDigest: boolean
  private failure: { error: unknown } | undefined

  constructor(
    input: Input,
    { plan, rules, integrity, prefersWasm }: ArchiveSettings,
    private readonly signal: AbortSignal,
  ) {
    const report: ReadTarOptions['onProgress'] = plan.onProgress
    const onProgress = report && ((progress: XzProgress) => report({ ...progress, totalBytes: input.size }))
    const compressed = integrity ? verified(input.chunks, integrity, prefersWasm) : input.chunks
    this.parser = new TarParser(rules)
    this.slicer = timeSlicer(signal)
    this.hasDigest = integrity !== undefined
    this.chunks = new CodedChunks({ ...plan, onProgress }, new ReusedOutput(BUFFER_SIZE), compressed, signal)
  }

  /** The next event. Its bytes are valid until the next call, and calls must not overlap. An error stays. */
  async next(): Promise<TarEvent> {
    if (this.slicer.isOver(EVENT_WORK)) await this.takeTurn()
    this.signal.throwIfAborted()
    for (;;) {
      const event = this.parser.next()
      if (event) return event
      this.parser.write(await this.nextChunk())
    }
  }

  /** The next event if it needs no waiting. A promise for each would cost more than a small member's parsing. */
  poll(): TarEvent | undefined {
    return this.slicer.isOver(EVENT_WORK) || this.signal.aborted ? undefined : this.parser.next()
  }

  takeTurn(): Promise<void> {
    return takeTurn(this.slicer, this.signal)
  }

  private async nextChunk(): Promise<Uint8Array | undefined> {
    if (this.failure) throw this.failure.error
    try {
      const chunk = await this.chunks.next()
      // With `trailingData: 'end'`, the output ends before the input, all of which the digest covers.
      if (!chunk && this.hasDigest) await this.chunks.finishInput()
      return chunk
    } catch (error) {
      const isInArchive = error instanceof XzError && error.code !== 'LZMA_INTEGRITY_ERROR'
      this.failure = { error: isInArchive && !this.signal.aborted ? this.parser.locate(error) : error }
      throw this.failure.error
    }
  }
}
