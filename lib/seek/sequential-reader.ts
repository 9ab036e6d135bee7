import { BlockInput } from './block-input.js'
import { type PortionDecoder, LocalPortionDecoder, ThreadedPortionDecoder } from './portion-decoder.js'
import type { CompressedFile } from './compressed-file.js'
import type { FileIndex } from './file-index.js'
import type { ReadSettings } from './settings.js'
import { abortable } from '../pump/waiting.js'

/** Blocks are decoded in portions of this size, so one no larger is verified before any of it is given out. */
const PORTION_SIZE = 1 << 20
/** Kept from before the latest portion, so that reads which overlap need not start the block again. */
const OVERLAP_SIZE = 256 << 10
const MAX_READERS = 4

/** The bounds of the portion that holds the byte at `offset`. */
export function portionAt(index: FileIndex, offset: number): { start: number; end: number } {
  const block = index.block(index.find(offset))
  const start = offset - ((offset - block.offset) % PORTION_SIZE)
  return { start, end: Math.min(start + PORTION_SIZE, block.offset + block.size) }
}

/** Reads the plain data forward from the start of a block. It keeps its decoder and latest output for the next read. */
export class SequentialReader {
  /** Where the last read that was queued ends. */
  private lastEnd: number = 0
  private queue: Promise<unknown> = Promise.resolve()
  private readonly input: BlockInput
  private decoder: PortionDecoder | undefined
  private decoderSettings: ReadSettings | undefined
  /** The block that the next portion is of. */
  private blockNumber: number = 0
  /** Starts with the plain data from `heldStart` to `heldEnd`. */
  private readonly buffer: Uint8Array
  private heldStart: number = 0
  private heldEnd: number = 0

  constructor(
    private readonly index: FileIndex,
    source: CompressedFile,
  ) {
    this.input = new BlockInput(source)
    this.buffer = new Uint8Array(Math.min(index.size, OVERLAP_SIZE + PORTION_SIZE))
  }

  /** How much lies between the end of the queued reads and `offset`. `Infinity` if a new reader would be as quick. */
  distanceTo(offset: number): number {
    const { index, lastEnd } = this
    const isNear = offset >= portionAt(index, lastEnd - 1).start - OVERLAP_SIZE
    return isNear && index.find(offset) <= index.find(lastEnd) ? Math.max(0, offset - lastEnd) : Infinity
  }

  /** Fills `target` from `offset` on, after earlier calls. The caller means to go on up to `goal`. */
  read(
    target: Uint8Array,
    offset: number,
    goal: number,
    settings: ReadSettings,
    signal: AbortSignal,
  ): Promise<void> {
    this.lastEnd = offset + target.length
    const work = this.queue.then(async () => {
      signal.throwIfAborted()
      try {
        await this.copy(target, offset, goal, settings, signal)
      } catch (error) {
        this.stop()
        throw signal.aborted ? signal.reason : this.input.locate(error)
      }
    })
    this.queue = work.catch(() => {})
    return abortable(work, signal)
  }

  /** Frees the decoder, after the reads that are queued. */
  close(): Promise<void> {
    return this.queue.then(() => this.stop())
  }

  private stop(): void {
    this.decoder?.close()
    this.decoder = undefined
  }

  private async copy(
    target: Uint8Array,
    offset: number,
    goal: number,
    settings: ReadSettings,
    signal: AbortSignal,
  ): Promise<void> {
    const { decoderSettings } = this
    if (settings.memlimit !== decoderSettings?.memlimit || settings.workers !== decoderSettings.workers)
      this.stop()
    const isScan = !!this.decoder && offset >= this.heldStart && this.index.find(offset) <= this.blockNumber
    if (!isScan) await this.start(offset, settings, signal)
    const lastBlockNumber = this.index.find(goal - 1)
    const last = this.index.block(lastBlockNumber)
    // Within a block, the index cannot tell how much input a portion takes: assume an even ratio.
    const share = (portionAt(this.index, goal - 1).end - last.offset) / last.size
    this.input.expect(last.compressedOffset + Math.ceil(share * last.compressedSize), isScan)

    for (let filled = 0; filled < target.length;) {
      while (this.heldEnd <= offset + filled) await this.decodePortion(lastBlockNumber, signal)
      const end = Math.min(this.heldEnd, offset + target.length)
      const part = this.buffer.subarray(offset + filled - this.heldStart, end - this.heldStart)
      target.set(part, filled)
      filled += part.length
    }
  }

  /** Starts over at the block that holds `offset`. */
  private async start(offset: number, settings: ReadSettings, signal: AbortSignal): Promise<void> {
    const { index, input } = this
    this.stop()
    const number = (this.blockNumber = index.find(offset))
    this.heldStart = this.heldEnd = index.block(number).offset
    this.decoderSettings = settings
    if (settings.workers)
      this.decoder = await abortable(ThreadedPortionDecoder.start(index, input, settings, number), signal)
    this.decoder ??= new LocalPortionDecoder(index, input, settings)
  }

  private async decodePortion(lastBlockNumber: number, signal: AbortSignal): Promise<void> {
    const { blockNumber, buffer } = this
    const { offset, size } = this.index.block(blockNumber)
    const left = offset + size - this.heldEnd
    const length = Math.min(left, PORTION_SIZE)
    let held = this.heldEnd - this.heldStart
    if (held + length > buffer.length) {
      buffer.copyWithin(0, held - OVERLAP_SIZE, held)
      held = OVERLAP_SIZE
      this.heldStart = this.heldEnd - held
    }
    const bytes = buffer.subarray(held, held + length)
    await this.decoder!.decode({ bytes, blockNumber, endsBlock: length === left, lastBlockNumber }, signal)
    this.heldEnd += length
    if (length === left) this.blockNumber++
  }
}

/** The readers that a file keeps between reads. Their number bounds the memory of any number of reads. */
export class ReaderPool {
  /** The one that was used last is at the end. */
  private readonly readers: SequentialReader[] = []
  private isClosed: boolean = false

  constructor(
    private readonly index: FileIndex,
    private readonly source: CompressedFile,
  ) {}

  /** Takes out the reader that gets to `offset` soonest; if none is near, a new one, or else the longest unused. */
  take(offset: number, settings: ReadSettings): SequentialReader {
    const { readers } = this
    const distances = readers.map((reader) => reader.distanceTo(offset))
    const shortest = Math.min(...distances)
    if (shortest === Infinity && readers.length < capacity(settings))
      return new SequentialReader(this.index, this.source)
    return readers.splice(distances.indexOf(shortest), 1)[0]
  }

  give(reader: SequentialReader, settings: ReadSettings): void {
    this.readers.push(reader)
    while (this.readers.length > (this.isClosed ? 0 : capacity(settings))) void this.readers.shift()!.close()
  }

  async close(): Promise<void> {
    this.isClosed = true
    for (const reader of this.readers.splice(0)) await reader.close()
  }
}

/** With a `memlimit` there is only one reader, because each may use all of it. */
function capacity({ memlimit }: ReadSettings): number {
  return memlimit === Infinity ? MAX_READERS : 1
}
