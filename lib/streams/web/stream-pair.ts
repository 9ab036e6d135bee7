// The WHATWG adapter. A `StreamPair` puts a `WritableStream` before a pump and a `ReadableStream` behind it.
// coding-stream.ts makes a `TransformStream` of the two, and compressor.ts and decompressor.ts add what each direction
// has of its own. The classes are handed in, so the same code serves the runtime's streams and the polyfill's.
import { type Action, LZMA_FINISH, LZMA_RUN } from '../../actions.js'
import { misuse, type XzError } from '../../errors.js'
import type { Engine, Plan } from '../../pump/engine.js'
import { ChunkedOutput } from '../../pump/chunked-output.js'
import { type ByteInput, SurrogateJoiner, toBytes } from '../../bytes.js'
import { Pump, type Sink } from '../../pump/pump.js'
import { NO_BYTES } from '../../stage.js'

/** The three classes of one implementation of WHATWG streams. */
export interface StreamClasses {
  ReadableStream: typeof ReadableStream
  WritableStream: typeof WritableStream
  TransformStream: typeof TransformStream
}

/** For a runtime that lacks those classes, as jsdom and React Native do. */
export function noStreamsError(): XzError {
  return misuse("This runtime has no web streams; import 'xz-streams/web/polyfill', which brings its own")
}

/** Output made ahead of the reader, so that a small write and a close can be awaited before the first read. */
export const SLACK_BYTES = 256 << 10
/** Counted for each chunk besides its length, so that tiny ones cannot pile up. */
export const CHUNK_OVERHEAD = 64

/**
 *     running   the pump's `end` makes it ended
 *     ended     all input is coded; an abort can still come before the output has been read
 *     failed    set by `fail`, for the pump's error, a bad chunk, a cancel or an abort; the first reason counts
 */
type CodingState = 'running' | 'ended' | 'failed'

/**
 *     open       the pump's `end` or `endEarly` makes it complete
 *     complete   all output has been pushed; `deliver` closes `readable` once that has been read
 *     closed     the reader has been told
 */
type OutputState = 'open' | 'complete' | 'closed'

/**
 * A pump between a `WritableStream` and a `ReadableStream`. A plain `TransformStream` would not do: it
 * cannot wait for its reader inside one chunk, and it drops queued output on an error.
 */
export class StreamPair<E extends Engine> implements Sink {
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>
  readonly writable: WritableStream<ByteInput>
  readonly pump: Pump<E>
  private source!: ReadableStreamDefaultController<Uint8Array<ArrayBuffer>>
  private target!: WritableStreamDefaultController
  /** Output waits here and not in `readable`, where an error would overtake it. */
  private chunks: Uint8Array<ArrayBuffer>[] = []
  private queuedBytes: number = 0
  /** From a `pull` until `deliver` answers it. */
  private isPulled: boolean = false
  private state: CodingState = 'running'
  private output: OutputState = 'open'
  /** Why it failed. */
  private reason: unknown
  /** How many writes were made on `writable`, and how many of them it has passed on. */
  private writesMade: number = 0
  private writesSeen: number = 0
  /** Flushes and changes of filters that wait for earlier writes which are still inside `writable`. */
  private readonly held: { afterWrite: number; start: () => void }[] = []
  private readonly text: SurrogateJoiner = new SurrogateJoiner()
  /** Set when `writable` closes. It settles with the last write. */
  private finished: Promise<void> | undefined

  constructor(classes: StreamClasses, plan: Plan<E>) {
    this.pump = new Pump(plan, new ChunkedOutput(plan.chunkSize), this)
    this.readable = new classes.ReadableStream<Uint8Array<ArrayBuffer>>(
      {
        start: (controller) => void (this.source = controller),
        pull: () => this.pull(),
        cancel: (reason: unknown) => this.abort(reason),
      },
      { highWaterMark: 0 },
    )
    this.writable = new classes.WritableStream<ByteInput>(
      {
        start: (controller) => void (this.target = controller),
        write: (chunk) => this.write(chunk),
        close: () => this.close(),
        abort: (reason: unknown) => this.abort(reason),
      },
      // `size` is the one hook that runs at the moment of a write.
      { highWaterMark: 1, size: () => (this.writesMade++, 1) },
    )
    // `abort` above is called only after a pending write, which may be waiting for a reader for ever.
    // Node 20 fails an assertion if the stream is errored from within this event.
    // The polyfill's getter throws in a runtime without `AbortController`.
    const signal = globalThis.AbortController && this.target.signal
    signal?.addEventListener('abort', () => void Promise.resolve().then(() => this.abort(signal.reason)))
    this.pump.watchSignal()
  }

  /** Runs `action` behind all the writes made so far, and calls `onComplete` before any later one starts. */
  afterWrites(
    action: Action,
    onComplete: () => void,
    resolve: () => void,
    reject: (reason: unknown) => void,
  ): void {
    const start = (): void =>
      void (this.finished ?? this.submit(NO_BYTES, action, onComplete)).then(resolve, reject)
    if (this.state === 'failed' || this.finished || this.writesSeen === this.writesMade) start()
    else this.held.push({ afterWrite: this.writesMade, start })
  }

  push(chunk: Uint8Array<ArrayBuffer>): boolean {
    this.chunks.push(chunk)
    this.queuedBytes += chunk.length + CHUNK_OVERHEAD
    this.deliver()
    return this.queuedBytes < SLACK_BYTES
  }

  end(): void {
    if (this.state === 'running') this.state = 'ended'
    this.endEarly()
  }

  endEarly(): void {
    if (this.output === 'open') this.output = 'complete'
    this.deliver()
  }

  fail(reason: unknown): void {
    if (this.state !== 'failed') this.reason = reason
    this.state = 'failed'
    this.pump.stop()
    this.target.error(this.reason)
    this.startHeld()
    this.deliver()
  }

  abort(reason: unknown): void {
    this.chunks = []
    this.source.error(reason)
    this.fail(reason)
  }

  private write(chunk: ByteInput): Promise<void> {
    let input = NO_BYTES
    try {
      input = toBytes(typeof chunk === 'string' ? this.text.join(chunk) : chunk)
    } catch (error) {
      this.fail(error)
    }
    if (typeof chunk !== 'string' && input.length > 0) this.endText()
    const written = this.submit(input, LZMA_RUN)
    this.writesSeen++
    while (this.held[0]?.afterWrite === this.writesSeen) this.held.shift()!.start()
    return written
  }

  private close(): Promise<void> {
    this.endText()
    this.finished = this.submit(NO_BYTES, LZMA_FINISH)
    // A write after the close was counted, but will never be passed on.
    this.startHeld()
    return this.finished
  }

  private endText(): void {
    const half = this.text.release()
    if (half) this.pump.write(toBytes(half), LZMA_RUN)
  }

  private startHeld(): void {
    for (const { start } of this.held.splice(0)) start()
  }

  private submit(input: Uint8Array, action: Action, onComplete?: () => void): Promise<void> {
    return new Promise((resolve, reject) => {
      this.pump.write(input, action, (completed) => {
        if (!completed) return reject(this.reason)
        onComplete?.()
        resolve()
      })
    })
  }

  private pull(): void {
    this.isPulled = true
    this.deliver()
    if (this.queuedBytes < SLACK_BYTES) this.pump.resume()
  }

  /** Answers a pull with a chunk; and once all output has been read, closes or fails `readable`. */
  private deliver(): void {
    if (this.isPulled && this.chunks.length > 0) {
      const chunk = this.chunks.shift()!
      this.queuedBytes -= chunk.length + CHUNK_OVERHEAD
      this.isPulled = false
      this.source.enqueue(chunk)
    }
    if (this.chunks.length > 0) return
    if (this.state === 'failed') {
      // A reader that let go in mid-read has left a chunk in `readable`: fail at the pull after it.
      if (this.source.desiredSize === 0) this.source.error(this.reason)
      return
    }
    if (this.state === 'ended') this.pump.stop()
    if (this.output === 'complete') {
      this.output = 'closed'
      this.source.close()
    }
  }
}
