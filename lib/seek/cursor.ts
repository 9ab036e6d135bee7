import { BlockInput } from './block-input.js'
import { type BlockRun, LocalRun, ScheduledRun } from './block-run.js'
import type { CompressedFile } from './compressed-file.js'
import type { FileIndex } from './file-index.js'
import type { ReadSettings } from './settings.js'
import { abortable } from './waiting.js'

/** Blocks are decoded in pieces of this size, so one no larger is verified before any of it is given out. */
const PIECE_SIZE = 1 << 20
/** Kept from before the latest piece, so that reads which overlap need not start the block again. */
const HISTORY_SIZE = 256 << 10

/** The bounds of the piece that holds the byte at `offset`. */
export function pieceAt(index: FileIndex, offset: number): { start: number; end: number } {
  const block = index.block(index.find(offset))
  const start = offset - ((offset - block.offset) % PIECE_SIZE)
  return { start, end: Math.min(start + PIECE_SIZE, block.offset + block.size) }
}

/** A place in the plain data, with the decoder that got there and the bytes that it made last. */
export class Cursor {
  /** Where the last read that was queued ends. */
  private lastEnd: number = 0
  private queue: Promise<unknown> = Promise.resolve()
  private readonly input: BlockInput
  private run: BlockRun | undefined
  private runSettings: ReadSettings | undefined
  /** The block that the next piece is of. */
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
    this.buffer = new Uint8Array(Math.min(index.size, HISTORY_SIZE + PIECE_SIZE))
  }

  /** How much lies between the end of the queued reads and `offset`. `Infinity` if a new cursor would be as quick. */
  distanceTo(offset: number): number {
    const { index, lastEnd } = this
    const isNear = offset >= pieceAt(index, lastEnd - 1).start - HISTORY_SIZE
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
    this.run?.close()
    this.run = undefined
  }

  private async copy(
    target: Uint8Array,
    offset: number,
    goal: number,
    settings: ReadSettings,
    signal: AbortSignal,
  ): Promise<void> {
    const { runSettings } = this
    if (settings.memlimit !== runSettings?.memlimit || settings.workers !== runSettings.workers) this.stop()
    const isScan = !!this.run && offset >= this.heldStart && this.index.find(offset) <= this.blockNumber
    if (!isScan) await this.start(offset, settings, signal)
    const lastBlockNumber = this.index.find(goal - 1)
    const last = this.index.block(lastBlockNumber)
    // Within a block, the index cannot tell how much input a piece takes: assume an even ratio.
    const share = (pieceAt(this.index, goal - 1).end - last.offset) / last.size
    this.input.expect(last.compressedOffset + Math.ceil(share * last.compressedSize), isScan)

    for (let filled = 0; filled < target.length;) {
      while (this.heldEnd <= offset + filled) await this.decodePiece(lastBlockNumber, signal)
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
    this.runSettings = settings
    if (settings.workers)
      this.run = await abortable(ScheduledRun.start(index, input, settings, number), signal)
    this.run ??= new LocalRun(index, input, settings)
  }

  private async decodePiece(lastBlockNumber: number, signal: AbortSignal): Promise<void> {
    const { blockNumber, buffer } = this
    const { offset, size } = this.index.block(blockNumber)
    const left = offset + size - this.heldEnd
    const length = Math.min(left, PIECE_SIZE)
    let held = this.heldEnd - this.heldStart
    if (held + length > buffer.length) {
      buffer.copyWithin(0, held - HISTORY_SIZE, held)
      held = HISTORY_SIZE
      this.heldStart = this.heldEnd - held
    }
    const bytes = buffer.subarray(held, held + length)
    await this.run!.decode({ bytes, blockNumber, endsBlock: length === left, lastBlockNumber }, signal)
    this.heldEnd += length
    if (length === left) this.blockNumber++
  }
}
