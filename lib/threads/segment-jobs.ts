import { type Action, LZMA_FINISH, LZMA_RUN } from '../actions.js'
import { chainEncoderMemory, type SegmentEncoder } from '../filters/chain-encoder.js'
import type { EncoderChain } from '../filters/filter.js'
import { historyLength } from '../lzma/encoder/input-window.js'
import type { LzmaProperties } from '../lzma/properties.js'
import type { Memory } from '../memory/memory.js'
import { Buffers, copyBytes } from '../stage.js'
import { segmentJobMemory } from './encoder-sizing.js'
import { Job, setProperties } from './job.js'
import { type JobQueue, streamedLimits } from './job-queue.js'

/** History is kept in pieces, so that memory follows the data. */
const PIECE_SIZE = 256 << 10

/** A job, and how much of the block it has been given. Its history does not count. */
interface Segment {
  job: Job
  length: number
}

/**
 * Stands in for the LZMA2 encoder of one block, and makes a job of each segment. It writes nothing and waits for no
 * worker, so that the next block can start at once. The output comes from {@link drain}.
 */
export class SegmentJobs implements SegmentEncoder {
  /** Those whose output is still to come. */
  private readonly segments: Segment[] = []
  /** The segment that takes input; absent while it waits for a job. */
  private open: Segment | undefined
  private plannedLength: number = 0
  /** How much of the block has been passed on. */
  private position: number = 0
  /** The part of the history that the open job has had ends here. */
  private historyEnd: number = 0
  /** The latest input, by its position in the block divided by `PIECE_SIZE`. */
  private readonly pieces: Map<number, Uint8Array> = new Map()
  private keepsHistory: boolean = false
  private isFlushed: boolean = false
  private isFinished: boolean = false

  constructor(
    private lzma: EncoderChain['lzma'],
    private readonly blockSize: number = Infinity,
    private readonly queue: JobQueue,
    private readonly memory: Memory,
  ) {}

  /** How much of the block the workers have compressed. */
  get coded(): number {
    return this.segments.reduce(
      (sum, { job, length }) => sum - Math.min(job.queuedInput, length),
      this.position,
    )
  }

  /** Whether the block goes on, and {@link drain} has written all of its last flush. */
  get isFlushedOut(): boolean {
    return !this.isFinished && this.segments.every(({ job }) => job.isIdle && !job.hasOutput)
  }

  startSegment(length: number): void {
    this.open?.job.endInput()
    this.open = undefined
    this.plannedLength = length
    this.keepsHistory = this.position + length < this.blockSize
  }

  code(io: Buffers, action: Action): boolean {
    while (io.inputLeft > 0) {
      const segment = (this.open ??= this.openSegment())
      if (!segment?.job.room) return false
      if (this.historyEnd < this.position) this.sendHistory(segment.job)
      else this.sendInput(segment, io)
      if (io.inputLeft > 0 && io.shouldPause()) return false
    }
    if (action === LZMA_RUN) return false
    if (action === LZMA_FINISH ? !this.isFinished : !this.isFlushed) this.open!.job.write(io, 0, action)
    this.isFlushed = true
    this.isFinished = action === LZMA_FINISH
    return true
  }

  setProperties({ lc, lp, pb }: LzmaProperties): void {
    this.lzma = { ...this.lzma, lc, lp, pb, choosesProperties: false }
    if (this.open) setProperties(this.open.job, this.lzma)
  }

  /** Writes the output that is due, and returns whether that was the last. Earlier blocks must be done. */
  drain(io: Buffers): boolean {
    while (this.segments.length > 0 && this.queue.drainFirst(io)) this.segments.shift()
    return this.isFinished && this.segments.length === 0
  }

  /** Gives up the history. The jobs belong to their queue. */
  close(): void {
    for (const piece of this.pieces.values()) this.memory.release(piece)
    this.pieces.clear()
  }

  private openSegment(): Segment | undefined {
    const { lzma, queue, plannedLength } = this
    const history = Math.min(this.position, historyLength(lzma.dictSize))
    const limits = streamedLimits(chainEncoderMemory({ prefilters: [], lzma }))
    const memory = segmentJobMemory(lzma, history, plannedLength)
    // Only to reach the next segment is it worth holding a whole one.
    if (plannedLength < Infinity && queue.threadsFor(memory) > 1) {
      Object.assign(limits, { input: history + plannedLength, output: Infinity, memory })
    }
    if (!queue.hasRoomFor(limits.memory)) return undefined
    const job = queue.add(new Job({ kind: 'encode-segment', lzma, history }, limits, queue))
    this.historyEnd = this.position - history
    this.segments.push({ job, length: 0 })
    return this.segments.at(-1)
  }

  private sendHistory(job: Job): void {
    const start = this.historyEnd % PIECE_SIZE
    const count = Math.min(PIECE_SIZE - start, this.position - this.historyEnd, job.room)
    const history = new Buffers()
    history.setInput(this.pieces.get(Math.floor(this.historyEnd / PIECE_SIZE))!, start)
    job.write(history, count)
    this.historyEnd += count
  }

  private sendInput(segment: Segment, io: Buffers): void {
    const start = this.position % PIECE_SIZE
    const count = Math.min(io.inputLeft, segment.job.room, PIECE_SIZE - start)
    if (this.keepsHistory) copyBytes(io.input, io.inPos, this.openPiece(), start, count)
    segment.job.write(io, count)
    segment.length += count
    this.historyEnd = this.position += count
    this.isFlushed = false
  }

  /** The piece that `position` lies in. A new one takes the place of the oldest, if no history can reach that. */
  private openPiece(): Uint8Array {
    const { pieces } = this
    const index = Math.floor(this.position / PIECE_SIZE)
    if (!pieces.has(index)) {
      const oldest = index - Math.ceil(historyLength(this.lzma.dictSize) / PIECE_SIZE) - 1
      pieces.set(index, pieces.get(oldest) ?? this.memory.bytes(PIECE_SIZE))
      pieces.delete(oldest)
    }
    return pieces.get(index)!
  }
}
