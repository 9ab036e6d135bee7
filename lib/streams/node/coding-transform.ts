// The Node adapter. `CodingTransform` makes a `Transform` of a pump, and compressor.ts and decompressor.ts add what
// each direction has of its own. one-shot.ts gives the functions for data in memory Node's `Buffer`s and callbacks.
import { finished, Transform } from '#stream'
import { type Action, LZMA_FINISH, LZMA_RUN } from '../../actions.js'
import { SurrogateJoiner } from '../../bytes.js'
import type { Engine, Plan } from '../../pump/engine.js'
import { ChunkedOutput } from '../../pump/chunked-output.js'
import { Pump, type Settle } from '../../pump/pump.js'
import { throwUncaught, Timer } from '../../pump/host.js'
import { NO_BYTES } from '../../stage.js'
import { allocateChunk, toFailure, toWritable } from './conversions.js'
import type { TransformSettings } from './types.js'

export type Callback = (error?: Error | null) => void

/** How long an error waits behind output that nobody reads. */
const READER_GRACE_MS = 1000

/**
 * Node calls `_read` before it passes a waiting chunk on, and a pipe's source asks for more only in a tick after its
 * write. Work that starts after all that runs while those chunks are being written and read, and not in turn with them.
 */
function afterTicks(task: () => void): void {
  Promise.resolve().then(task).catch(throwUncaught)
}

/** The target of a pipe. Streams from other packages may not tell whether they are full. */
type PipeTarget = NodeJS.WritableStream & { writableNeedDrain?: boolean }

/**
 * What is known of the reader. It only moves down this list.
 *
 *     absent      nobody has asked for bytes
 *     reading     set by `read`; such a reader may go away without a word
 *     iterating   set by `iterator`; leaving a `for await` loop destroys the stream, so until then it is sure to read on
 */
type ReaderState = 'absent' | 'reading' | 'iterating'

/**
 * A pump as a Node `Transform`. It replaces `_write` and `_read`, because the pump keeps its own
 * backpressure, which also holds inside one chunk.
 *
 * Node keeps the stream's own state. This class adds one step between working and destroyed: the pump has failed, and
 * `failure` waits behind the output. The stream is destroyed by the `read` that takes the last byte, or by the grace
 * timer if no reader is sure to come.
 */
export class CodingTransform<E extends Engine> extends Transform {
  protected readonly pump: Pump<E>
  /** Destroying discards buffered output, so an error waits here until that has been read. */
  private failure: Error | undefined
  private reader: ReaderState = 'absent'
  private hasPipeSource: boolean = false
  private destinations: PipeTarget[] = []
  private readonly graceTimer: Timer = new Timer(() => {
    if (!this.willBeRead()) this.failNow()
  })
  private readonly text: SurrogateJoiner = new SurrogateJoiner()
  private textEncoding: string

  constructor(plan: Plan<E>, settings: TransformSettings) {
    super(settings)
    this.textEncoding = settings.defaultEncoding ?? 'utf8'
    this.pump = new Pump(plan, new ChunkedOutput(plan.chunkSize, allocateChunk), {
      push: (chunk) => this.push(chunk),
      end: () => {},
      endEarly: () => void this.push(null),
      fail: (error) => this.failAfterOutput(toFailure(error)),
      abort: (reason) => void this.destroy(toFailure(reason)),
    })
    this.once('pipe', () => (this.hasPipeSource = true))
    this.pump.watchSignal()
  }

  get bytesRead(): number {
    return this.pump.engine.totalIn
  }

  get bytesWritten(): number {
    return this.pump.engine.totalOut
  }

  get backend(): Engine['backend'] {
    return this.pump.engine.backend
  }

  get threads(): number {
    return this.pump.threads
  }

  close(callback?: Callback): void {
    if (callback) finished(this, callback)
    this.destroy()
  }

  override write(chunk: unknown, encoding?: unknown, callback?: Callback): boolean {
    return super.write(this.toInput(chunk, encoding), encoding as BufferEncoding, callback)
  }

  override end(chunk?: unknown, encoding?: unknown, callback?: () => void): this {
    const last = [chunk, encoding, callback].find((argument) => typeof argument === 'function')
    // After a plain `destroy()`, Node's own `end` never calls back. Its `write` does, with the right error.
    if (last && this.destroyed && !this.errored && !this.writableEnded) {
      super.write(NO_BYTES, last as Callback)
      return super.end()
    }
    const input = this.toInput(chunk, encoding)
    if (this.isText(input, encoding)) {
      return super.end(input + this.text.release(), encoding as BufferEncoding, callback)
    }
    this.endText()
    return super.end(input, encoding as BufferEncoding, callback)
  }

  override setDefaultEncoding(encoding: BufferEncoding): this {
    super.setDefaultEncoding(encoding)
    this.textEncoding = encoding
    return this
  }

  override read(size?: number): unknown {
    if (size !== 0 && this.reader === 'absent') this.reader = 'reading'
    // No more is coming, so a reader that asks for more than is left gets what is left.
    const chunk: unknown = super.read(this.failure && size ? Math.min(size, this.readableLength) : size)
    if (this.failure && this.readableLength === 0) this.failNow()
    else if (chunk !== null) this.awaitReader()
    return chunk
  }

  override pipe<T extends NodeJS.WritableStream>(destination: T, options?: { end?: boolean }): T {
    this.destinations.push(destination)
    return super.pipe(destination, options)
  }

  override unpipe(destination?: NodeJS.WritableStream): this {
    this.destinations = this.destinations.filter((other) => other !== (destination ?? other))
    this.awaitReader()
    return super.unpipe(destination)
  }

  override iterator(options?: { destroyOnReturn?: boolean }): ReturnType<Transform['iterator']> {
    if (options?.destroyOnReturn === false) return super.iterator(options)
    this.reader = 'iterating'
    // Node reads `destroyOnReturn` when the loop is left. After an early end, destroying would cut off trailing data.
    const takesMoreInput = (): boolean => this.readableEnded && !!this.pump.engine.endsEarly
    return super.iterator({
      get destroyOnReturn(): boolean {
        return !takesMoreInput()
      },
    })
  }

  override [Symbol.asyncIterator](): ReturnType<Transform['iterator']> {
    return this.iterator()
  }

  override _write(chunk: Uint8Array, _encoding: BufferEncoding, callback: Callback): void {
    this.submit(chunk, LZMA_RUN, callback)
  }

  override _flush(callback: Callback): void {
    this.submit(NO_BYTES, LZMA_FINISH, callback)
  }

  override _read(): void {
    if (this.readableFlowing && this.readableLength > 0) afterTicks(() => this.pump.resume())
    else this.pump.resume()
  }

  override _destroy(error: Error | null, callback: Callback): void {
    this.graceTimer.stop()
    this.pump.stop()
    callback(error)
  }

  protected submit(input: Uint8Array, action: Action, callback: Callback): void {
    const settle: Settle = (completed) => {
      if (completed) callback()
      // After `_flush`, success would end the readable side, and pass a cut stream off as whole.
      else if (action !== LZMA_FINISH || this.errored) callback(this.errored)
    }
    this.pump.write(input, action, settle, this.hasPipeSource ? afterTicks : undefined)
  }

  /** Whether Node will encode `chunk` as UTF-8. `encoding` may also be the callback. */
  private isText(chunk: unknown, encoding: unknown): chunk is string {
    if (typeof chunk !== 'string') return false
    return /^utf-?8$/i.test((typeof encoding === 'string' && encoding) || this.textEncoding)
  }

  private toInput(chunk: unknown, encoding: unknown): unknown {
    if (this.isText(chunk, encoding)) return this.text.join(chunk)
    const input = toWritable(chunk)
    // A flush is an empty write, and must not separate the halves of a character.
    if ((input as ArrayLike<unknown> | undefined)?.length) this.endText()
    return input
  }

  private endText(): void {
    const half = this.text.release()
    if (half && this.writable) super.write(half, 'utf8')
  }

  private failAfterOutput(failure: Error): void {
    this.failure = failure
    if (this.readableLength === 0) return this.failNow()
    this.awaitReader()
    // Wakes a reader that waits for more bytes than there will be.
    if (this.reader !== 'absent' && !this.readableFlowing) this.emit('readable')
  }

  /** Gives the reader a new period of grace, if an error waits for it. */
  private awaitReader(): void {
    if (this.failure && !this.destroyed) this.graceTimer.start(READER_GRACE_MS)
  }

  /** Whether the reader is only slow: a pipe whose target is full, or a loop that is in its body. */
  private willBeRead(): boolean {
    const isFull = ({ writableNeedDrain }: PipeTarget): boolean => writableNeedDrain !== false
    return this.reader === 'iterating' || this.destinations.some(isFull)
  }

  private failNow(): void {
    this.pump.inContext(() => void this.destroy(this.failure))
  }
}
