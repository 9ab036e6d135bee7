import type { Action } from '../actions.js'
import type { XzDecoder } from '../core/xz-decoder.js'
import type { EncoderSettings } from '../formats/common/encoder-settings.js'
import type { Buffers } from '../stage.js'

/** What a pump drives: a coder of the core, or one that has workers do the coding. */
export interface Engine {
  readonly totalIn: number
  readonly totalOut: number
  readonly backend: XzDecoder['backend']
  /** How many workers it may keep busy now. Absent for the calling thread. */
  readonly threads?: number
  /** The part of `totalIn` that still waits for a worker, and so is no progress yet. */
  readonly queuedInput?: number
  /** It keeps the input that it takes, so a write is complete while its output is still to come. */
  readonly readsAhead?: boolean
  /** The output is complete, and the reader should learn that without waiting for the end of the input. */
  readonly endsEarly?: boolean
  /**
   * Goes as far as the buffers and `io.shouldPause` allow, and returns whether a flush or finish is complete.
   * A call that wrote output may leave its error to the next. An engine that waits for workers returns
   * early, and calls its `wake` function once it can go on; it does so too if it has output between writes.
   */
  run(io: Buffers, action: Action): boolean
  /** Frees everything. It may be called twice, and the counts stay readable. */
  close(): void
}

export interface EncoderEngine extends Engine {
  /** Gives the input after this call other filters. */
  useSettings(settings: EncoderSettings): void
}

export interface DecoderEngine extends Engine {
  readonly check: XzDecoder['check']
  readonly format: XzDecoder['format']
  readonly trailingBytes: number
}

/** What a caller's options come to: an engine, and how a pump is to drive it. */
export interface Plan<E extends Engine = Engine, Local extends E = E> {
  /** The calling thread's. A compressor's also validates flushes and new filters where threads do the work. */
  engine: Local
  /** The largest chunk that the reader is to get. */
  chunkSize: number
  signal?: AbortSignal
  onProgress?: (progress: { bytesRead: number; bytesWritten: number }) => void
  flushTimeout?: number
  /** Present where threads were asked for. */
  threading?: Threading<E>
}

/** How a pump gets an engine that uses workers. */
export interface Threading<E extends Engine> {
  /** How many threads are meant to be used. */
  count: number
  /**
   * Called at the first byte of input. Gives an engine to take the place of the plan's, or nothing to keep that one,
   * as where no worker can start or the code for threads cannot be fetched. A rejection fails the stream.
   */
  start(wake: () => void, firstByte: number): Promise<E | undefined>
}
