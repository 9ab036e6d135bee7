import { Transform } from '#stream'
import { type Action, LZMA_FINISH, LZMA_RUN } from '../../actions.js'
import type { Engine } from '../../pump/engine.js'
import { ChunkedOutput } from '../../pump/chunked-output.js'
import { Pump } from '../../pump/pump.js'
import type { StreamPlan } from '../options.js'
import { NO_BYTES } from '../../stage.js'
import { toFailure, toWritable } from './conversions.js'
import type { TransformSettings } from './types.js'

export type Callback = (error?: Error | null) => void

/** How long an error waits behind output that nobody has started to read. */
const READER_GRACE_MS = 1000

/**
 * A pump as a Node `Transform`. It replaces `_write` and `_read`, because the pump keeps its own
 * backpressure, which also holds inside one chunk.
 */
export class CodingTransform<E extends Engine> extends Transform {
  protected readonly pump: Pump<E>
  /** Destroying discards buffered output, so an error waits here until that has been read. */
  private failure: Error | undefined = undefined
  private hasReader: boolean = false
  private graceTimer: ReturnType<typeof setTimeout> | undefined = undefined

  constructor(plan: StreamPlan<E>, settings: TransformSettings) {
    super(settings)
    this.pump = new Pump(plan, new ChunkedOutput(plan.chunkSize), {
      push: (chunk: Uint8Array): boolean => this.push(chunk),
      end: (): void => {},
      fail: (error: unknown): void => this.failAfterOutput(toFailure(error)),
      abort: (reason: unknown): void => void this.destroy(toFailure(reason)),
    })
    this.pump.watchSignal()
  }

  get bytesRead(): number {
    return this.pump.engine.totalIn
  }

  get bytesWritten(): number {
    return this.pump.engine.totalOut
  }

  get threads(): number {
    return this.pump.threads
  }

  override write(chunk: unknown, encoding?: unknown, callback?: Callback): boolean {
    return super.write(toWritable(chunk), encoding as BufferEncoding, callback)
  }

  override end(chunk?: unknown, encoding?: unknown, callback?: () => void): this {
    const last = [chunk, encoding, callback].find(
      (argument: unknown): boolean => typeof argument === 'function',
    )
    // After a plain `destroy()`, Node's own `end` never calls back. Its `write` does, with the right error.
    if (last && this.destroyed && !this.errored && !this.writableEnded) {
      super.write(NO_BYTES, last as Callback)
      return super.end()
    }
    return super.end(toWritable(chunk), encoding as BufferEncoding, callback)
  }

  override read(size?: number): unknown {
    if (size !== 0) this.hasReader = true
    // No more is coming, so a reader that asks for more than is left gets what is left.
    const chunk: unknown = super.read(this.failure && size ? Math.min(size, this.readableLength) : size)
    if (this.failure && this.readableLength === 0) this.destroy(this.failure)
    return chunk
  }

  override _write(chunk: Uint8Array, _encoding: BufferEncoding, callback: Callback): void {
    this.submit(chunk, LZMA_RUN, callback)
  }

  override _flush(callback: Callback): void {
    this.submit(NO_BYTES, LZMA_FINISH, callback)
  }

  override _read(): void {
    this.pump.resume()
  }

  override _destroy(error: Error | null, callback: Callback): void {
    clearTimeout(this.graceTimer)
    this.pump.stop()
    callback(error)
  }

  protected submit(input: Uint8Array, action: Action, callback: Callback): void {
    this.pump.write(input, action, (completed: boolean): void => {
      if (completed) callback()
      // After `_flush`, success would end the readable side, and pass a cut stream off as whole.
      else if (action !== LZMA_FINISH || this.errored) callback(this.errored)
    })
  }

  private failAfterOutput(failure: Error): void {
    if (this.readableLength === 0) return void this.destroy(failure)
    this.failure = failure
    if (!this.hasReader) {
      this.graceTimer = setTimeout((): void => {
        if (!this.hasReader && this.readableFlowing === null) this.destroy(failure)
      }, READER_GRACE_MS)
    }
    // Wakes a reader that waits for more bytes than there will be.
    else if (!this.readableFlowing) this.emit('readable')
  }
}
