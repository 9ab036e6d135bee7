import { NO_INPUT } from '../pump/pump.js'
import { BlockInput } from './block-input.js'
import { type BlockRun, LocalRun } from './block-run.js'
import type { FileIndex } from './file-index.js'
import type { ReadSettings } from './settings.js'
import type { Source } from './source.js'
import { abortable } from './waiting.js'

/** Blocks are decoded in pieces of this size, so one no larger is verified before any of it is given out. */
const PIECE_SIZE = 1 << 20

/** A place in the plain data, with the decoder that got there and the piece that it made last. */
export class Cursor {
  /** The range of the last read that was queued. */
  private lastStart: number = Infinity
  private lastEnd: number = 0
  private queue: Promise<unknown> = Promise.resolve()
  private readonly input: BlockInput
  private run: BlockRun | undefined = undefined
  private runSettings: ReadSettings | undefined = undefined
  /** The block that the next piece is of. */
  private blockNumber: number = 0
  private buffer: Uint8Array = NO_INPUT
  private piece: Uint8Array = NO_INPUT
  private pieceEnd: number = 0

  constructor(
    private readonly index: FileIndex,
    source: Source,
  ) {
    this.input = new BlockInput(source)
  }

  /** How far `offset` is ahead once the queue is done; `Infinity` where a new start is as good. */
  distanceTo(offset: number): number {
    const { index, lastEnd } = this
    const isNear = offset >= Math.min(this.lastStart, this.pieceStartAt(lastEnd - 1))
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
    this.lastStart = offset
    this.lastEnd = offset + target.length
    const work = this.queue.then(async (): Promise<void> => {
      signal.throwIfAborted()
      try {
        await this.copy(target, offset, goal, settings, signal)
      } catch (error) {
        this.stop()
        throw signal.aborted ? signal.reason : this.input.locate(error)
      }
    })
    this.queue = work.catch((): void => {})
    return abortable(work, signal)
  }

  /** Frees the decoder, after the reads that are queued. */
  close(): Promise<void> {
    return this.queue.then((): void => this.stop())
  }

  private stop(): void {
    this.run?.close()
    this.run = undefined
    this.piece = NO_INPUT
  }

  private pieceStartAt(offset: number): number {
    return offset - ((offset - this.index.block(this.index.find(offset)).offset) % PIECE_SIZE)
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
    const isScan =
      !!this.run && offset >= this.pieceEnd - this.piece.length && this.index.find(offset) <= this.blockNumber
    if (!isScan) await this.start(offset, settings, signal)
    const lastBlockNumber = this.index.find(goal - 1)
    const last = this.index.block(lastBlockNumber)
    // Within a block, the index cannot tell how much input a piece takes: assume an even ratio.
    const share = Math.min(1, (this.pieceStartAt(goal - 1) + PIECE_SIZE - last.offset) / last.size)
    this.input.expect(last.compressedOffset + Math.ceil(share * last.compressedSize), isScan)

    for (let filled = 0; filled < target.length;) {
      while (this.pieceEnd <= offset + filled) await this.decodePiece(lastBlockNumber, signal)
      const from = offset + filled - (this.pieceEnd - this.piece.length)
      const part = this.piece.subarray(from, from + target.length - filled)
      target.set(part, filled)
      filled += part.length
    }
  }

  /** Starts over at the block that holds `offset`. */
  private async start(offset: number, settings: ReadSettings, signal: AbortSignal): Promise<void> {
    const { index, input } = this
    this.stop()
    const number = (this.blockNumber = index.find(offset))
    this.pieceEnd = index.block(number).offset
    this.runSettings = settings
    if (settings.workers) {
      const starting = import('./threaded-run.js')
        .then((threads): Promise<BlockRun> => threads.startThreadedRun(index, input, settings, number))
        // Without workers, the calling thread makes the same bytes.
        .catch((): undefined => undefined)
      this.run = await abortable(starting, signal)
    }
    this.run ??= new LocalRun(index, input, settings)
  }

  private async decodePiece(lastBlockNumber: number, signal: AbortSignal): Promise<void> {
    const { blockNumber } = this
    const { offset, size } = this.index.block(blockNumber)
    const left = offset + size - this.pieceEnd
    const length = Math.min(left, PIECE_SIZE)
    if (length > this.buffer.length) this.buffer = new Uint8Array(length)
    const bytes = (this.piece = this.buffer.subarray(0, length))
    await this.run!.decode({ bytes, blockNumber, endsBlock: length === left, lastBlockNumber }, signal)
    this.pieceEnd += length
    if (length === left) this.blockNumber++
  }
}
