import { finished } from '#stream'
import { type FlushAction, LZMA_RUN, LZMA_SYNC_FLUSH } from '../../actions.js'
import type { Engine } from '../../pump/engine.js'
import { type CompressionPlan, planCompression } from '../compression-plan.js'
import { flushPromise } from '../flush.js'
import { type Callback, CodingTransform } from './coding-transform.js'
import { withCallback } from './conversions.js'
import { splitOptions } from './transform-settings.js'
import type { TransformSettings, XzCompressor, XzCompressorTransformOptions } from './types.js'

interface FlushRequest {
  action: FlushAction
  isComplete: boolean
}

class CompressorTransform extends CodingTransform<Engine> implements XzCompressor {
  /** A flush is an empty write, so that it keeps its place among the others. Its buffer marks it. */
  private readonly flushes: WeakMap<ArrayBufferLike, FlushRequest> = new WeakMap()

  constructor(
    private readonly plan: CompressionPlan,
    settings: TransformSettings,
  ) {
    super(plan, settings)
  }

  flush(action: FlushAction | Callback = LZMA_SYNC_FLUSH, callback?: Callback): Promise<void> {
    if (typeof action === 'function') return this.flush(LZMA_SYNC_FLUSH, action)
    const promise = flushPromise(
      this.plan.canFlush,
      action,
      (resolve: () => void, reject: Callback): void => {
        if (this.writableFinished) return resolve()
        if (this.writableEnded) {
          finished(this, { readable: false }, (error): void => (error ? reject(error) : resolve()))
          return
        }
        const marker = new Uint8Array(0)
        const request: FlushRequest = { action, isComplete: false }
        this.flushes.set(marker.buffer, request)
        this.write(marker, (error?: Error | null): void => {
          if (request.isComplete) resolve()
          else reject(this.errored ?? error ?? destroyedError())
        })
      },
    )
    return withCallback(promise, callback)
  }

  override _write(chunk: Uint8Array, _encoding: BufferEncoding, callback: Callback): void {
    const request = chunk.length === 0 ? this.flushes.get(chunk.buffer) : undefined
    if (!request) return this.submit(chunk, LZMA_RUN, callback)
    this.submit(chunk, request.action, (error?: Error | null): void => {
      request.isComplete = !this.destroyed
      callback(error)
    })
  }
}

function destroyedError(): Error {
  const error = new Error('The stream was destroyed before the flush was complete')
  return Object.assign(error, { code: 'ERR_STREAM_DESTROYED' })
}

/**
 * Makes a `Transform` that compresses, to `.xz` unless `format` says otherwise.
 *
 * @throws `LZMA_OPTIONS_ERROR` for a bad option, `LZMA_MEMLIMIT_ERROR` if `memlimit` is too low for them.
 */
export function createXzCompressor(options: XzCompressorTransformOptions = {}): XzCompressor {
  const [ours, settings] = splitOptions(options)
  return new CompressorTransform(planCompression(ours), settings)
}
