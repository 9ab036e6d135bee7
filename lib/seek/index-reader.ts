import { hasBytes } from '../bytes.js'
import { dataError, memlimitError, truncationError, XzError } from '../errors.js'
import { formatError, TELLING_LENGTH } from '../formats/common/looks-like.js'
import { resemblesLzma } from '../formats/lzma-header.js'
import { IndexDecoder } from '../formats/xz/stream-index.js'
import {
  FOOTER_MAGIC,
  parseStreamFooter,
  parseStreamHeader,
  STREAM_HEADER_SIZE,
  verifyFooter,
  XZ_MAGIC,
} from '../formats/xz/stream-flags.js'
import { newBuffer } from '../memory/memory.js'
import { type TimeSlicer, timeSlicer } from '../pump/time-slicer.js'
import { Buffers } from '../stage.js'
import type { CompressedFile } from './compressed-file.js'
import { FileIndex, padded, type StreamRecord } from './file-index.js'
import { takeTurn } from '../pump/waiting.js'

const MAX_BLOCKS = 1 << 22
const MAX_STREAMS = 1 << 18
const MAX_PADDING = 1 << 28
const BLOCK_MEMORY = 16
const STREAM_MEMORY = 128
/** A table of blocks this small does not count towards `memlimit`. */
const FREE_MEMORY = 1 << 20
/** A header, an index of no blocks and a footer. */
const MIN_STREAM_SIZE = 32
/** Enough for a footer and the index of some hundred blocks. */
const MIN_READ = 2 << 10
/** A stream is small if the largest read holds this many like it. Its blocks then cost less than a read to skip them. */
const SMALL_STREAMS_PER_READ = 16

/**
 * Reads the streams of a file from the last to the first. A footer gives the size of the index before it (.xz section
 * 2.1.2.2), and the index gives the sizes of the blocks (section 4.3), which lead to the header and the stream before.
 * Each stated size is checked before it is used.
 */
export class IndexReader {
  private readonly streams: StreamRecord[] = []
  /** Two sizes for each block. It fills from its end, because the last stream is read first. */
  private table: Float64Array = new Float64Array(0)
  private blockCount: number = 0
  private size: number = 0
  private padding: number = 0
  /** Moves backwards through the file. Everything after it has been read or skipped. */
  private position: number
  private window: Uint8Array = new Uint8Array(0)
  private windowStart: number = Infinity
  /** The length of the unbroken run of small streams that was read last. */
  private smallStreamBytes: number = 0
  private readonly slicer: TimeSlicer = timeSlicer()

  constructor(
    private readonly source: CompressedFile,
    private readonly memlimit: number,
    private readonly signal: AbortSignal,
  ) {
    this.position = source.size
  }

  async readAll(): Promise<FileIndex> {
    await this.readEnds()
    while (this.position > 0) await this.readStream()
    return new FileIndex(this.streams.reverse(), this.table.subarray(this.table.length - 2 * this.blockCount))
  }

  /** Makes sure that the file starts as .xz does, and reads its last stream. Returns where that starts. */
  async readEnds(): Promise<number> {
    const { size } = this.source
    if (size === 0) throw withRemedy(truncationError(0))
    const head = await this.source.read(0, Math.min(size, TELLING_LENGTH), this.signal)
    if (!hasBytes(head, 0, XZ_MAGIC, Math.min(size, XZ_MAGIC.length))) {
      if (resemblesLzma(head) !== 'yes') throw formatError('.xz', head)
      const message = 'The input is an .lzma file, which has no index and can only be read from its start'
      throw new XzError('LZMA_FORMAT_ERROR', message, { offset: 0 })
    }
    if (size < MIN_STREAM_SIZE) throw withRemedy(truncationError(size))
    await this.readStream()
    return this.position
  }

  private async readStream(): Promise<void> {
    try {
      const padding = await this.skipPadding()
      const end = this.position
      const footerBytes = end >= MIN_STREAM_SIZE && end % 4 === 0 && (await this.stepBack(STREAM_HEADER_SIZE))
      if (!footerBytes || !hasBytes(footerBytes, 10, FOOTER_MAGIC) || padding % 4 !== 0) {
        if (this.streams.length > 0) throw dataError('what comes before a stream is not the end of another')
        throw withRemedy(
          dataError('the file does not end in an index, so it is cut short or trailing data hides the index'),
        )
      }
      const footer = parseStreamFooter(footerBytes)
      const laterBlocks = this.blockCount
      const indexSize = await this.readIndex(footer.indexSize)
      const isSmall = end - this.position <= this.source.maxRead / SMALL_STREAMS_PER_READ
      if (!isSmall) this.smallStreamBytes = 0
      verifyFooter(footer, parseStreamHeader(await this.stepBack(STREAM_HEADER_SIZE)), indexSize)
      if (isSmall) this.smallStreamBytes += end - this.position
      this.streams.push({
        checkId: footer.checkId,
        compressedOffset: this.position,
        compressedSize: end - this.position,
        padding,
        blockCount: this.blockCount - laterBlocks,
        firstBlock: 0,
      })
    } catch (error) {
      if (error instanceof XzError) error.offset ??= this.position
      throw error
    }
  }

  /** Moves back over the zeros that follow a stream (.xz section 2.2), and returns their count. */
  private async skipPadding(): Promise<number> {
    const end = this.position
    for (let at = 0; at === 0 && this.position > 0;) {
      await this.load(this.position - 1, this.position)
      const { window } = this
      for (at = this.position - this.windowStart; at > 0 && window[at - 1] === 0;) at--
      this.position = this.windowStart + at
      requireAtMost(this.padding + end - this.position, MAX_PADDING, 'bytes of padding')
    }
    this.padding += end - this.position
    return end - this.position
  }

  /** Reads the index before the position, and moves to the stream's first block. Returns the index's length. */
  private async readIndex(statedSize: number): Promise<number> {
    const end = this.position
    const start = end - statedSize
    let room = start - STREAM_HEADER_SIZE
    if (room < 0) throw dataError('a stream footer states an index larger than the file')
    let slot = 0
    const decoder = new IndexDecoder({
      onCount: (count) => {
        if (2 * count > statedSize) throw dataError('the index lists more blocks than it has room for')
        slot = this.reserve(count)
      },
      onRecord: (unpaddedSize, size) => {
        room -= padded(unpaddedSize)
        this.size += size
        if (room < 0) throw dataError('the blocks in the index do not fit in the file')
        if (this.size > Number.MAX_SAFE_INTEGER)
          throw dataError('the sizes in the index add up to 8 PiB or more')
        this.table[slot++] = unpaddedSize
        this.table[slot++] = size
      },
    })
    const io = new Buffers()
    for (let from = start, isDone = false; !isDone;) {
      if (from === end) throw dataError('the index is longer than the stream footer states')
      const to = Math.min(end, from + this.source.maxRead)
      io.setInput(await this.load(from, to))
      isDone = decoder.code(io)
      from = to
    }
    this.position = room + STREAM_HEADER_SIZE
    return decoder.size
  }

  /** Makes room for one more stream, of `count` blocks, and returns where in the table they go. */
  private reserve(count: number): number {
    const streamCount = this.streams.length + 1
    this.blockCount += count
    requireAtMost(this.blockCount, MAX_BLOCKS, 'blocks')
    requireAtMost(streamCount, MAX_STREAMS, 'streams')
    const needed = this.blockCount * BLOCK_MEMORY + streamCount * STREAM_MEMORY
    if (needed > Math.max(this.memlimit, FREE_MEMORY)) throw memlimitError('The index', needed, this.memlimit)
    const { table } = this
    if (2 * this.blockCount > table.length) {
      const capacity = Math.max(this.blockCount, Math.min(table.length, MAX_BLOCKS))
      this.table = new Float64Array(newBuffer(capacity * BLOCK_MEMORY))
      this.table.set(table, this.table.length - table.length)
    }
    return this.table.length - 2 * this.blockCount
  }

  private stepBack(length: number): Promise<Uint8Array> {
    this.position -= length
    return this.load(this.position, this.position + length)
  }

  /**
   * Gives the bytes `[start, end)`. It also reads what lies before them, and doubles that while reads stay close or
   * streams stay small. A wrong guess thus costs no more than the right ones before it.
   */
  private async load(start: number, end: number): Promise<Uint8Array> {
    await takeTurn(this.slicer, this.signal)
    const { length } = this.window
    if (start < this.windowStart || end > this.windowStart + length) {
      const isClose = start < this.windowStart && end > this.windowStart - MIN_READ
      const guess = Math.max(MIN_READ, isClose ? 2 * length : 0, this.smallStreamBytes)
      const wanted = Math.min(guess, this.source.maxRead)
      this.windowStart = Math.max(0, Math.min(start, end - wanted))
      this.window = await this.source.read(this.windowStart, end - this.windowStart, this.signal)
    }
    return this.window.subarray(start - this.windowStart, end - this.windowStart)
  }
}

function withRemedy(error: XzError): XzError {
  error.message += '; repairFile, or xz-streams --repair, mends a cut file'
  return error
}

function requireAtMost(count: number, limit: number, what: string): void {
  if (count > limit) throw new XzError('LZMA_MEM_ERROR', `Random access is limited to ${limit} ${what}`)
}
