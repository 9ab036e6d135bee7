import { finished } from '#stream'
import { type FlushAction, LZMA_RUN, LZMA_SYNC_FLUSH } from '../../actions.js'
import type { XzEncoder } from '../../core/xz-encoder.js'
import type { FilterChain } from '../../filters/filter.js'
import type { EncoderEngine, Plan } from '../../pump/engine.js'
import { type OptionValues, refuseCallback } from '../../validate.js'
import {
  type CompressorRequest,
  filtersRequest,
  flushRequest,
  planCompression,
  readCompressorOptions,
  requestPromise,
} from '../compression-plan.js'
import { type Callback, CodingTransform } from './coding-transform.js'
import { TRANSFORM_OPTION_NAMES, transformSettings, withCallback } from './conversions.js'
import type { TransformSettings, XzCompressor, XzCompressorTransformOptions } from './types.js'

class CompressorTransform extends CodingTransform<EncoderEngine> implements XzCompressor {
  /** The requests under way, by the buffer of the empty write that stands for each. */
  private readonly requests: WeakMap<ArrayBufferLike, CompressorRequest> = new WeakMap()

  constructor(
    private readonly plan: Plan<EncoderEngine, XzEncoder>,
    settings: TransformSettings,
  ) {
    super(plan, settings)
  }

  flush(action: FlushAction | Callback = LZMA_SYNC_FLUSH, callback?: Callback): Promise<void> {
    if (typeof action === 'function') return this.flush(LZMA_SYNC_FLUSH, action)
    return this.request(() => flushRequest(this.plan.engine, action), callback)
  }

  updateFilters(filters: FilterChain | 'auto', callback?: Callback): Promise<void> {
    return this.request(() => filtersRequest(this.plan.engine, filters), callback)
  }

  startBlock(filters: FilterChain | 'auto'): Promise<void> {
    return this.request(() => filtersRequest(this.plan.engine, filters, true))
  }

  override _write(chunk: Uint8Array, _encoding: BufferEncoding, callback: Callback): void {
    const request = chunk.length === 0 ? this.requests.get(chunk.buffer) : undefined
    if (!request) return this.submit(chunk, LZMA_RUN, callback)
    this.submit(chunk, request.action, (error) => {
      if (!this.destroyed) {
        this.requests.delete(chunk.buffer)
        request.onComplete?.(this.pump.engine)
      }
      callback(error)
    })
  }

  private request(make: () => CompressorRequest, callback?: Callback): Promise<void> {
    const promise = requestPromise(make, (request, resolve, reject) => {
      if (this.writableFinished) return resolve()
      if (this.writableEnded) {
        finished(this, { readable: false }, (error) => (error ? reject(error) : resolve()))
        return
      }
      const marker = new Uint8Array(0)
      this.requests.set(marker.buffer, request)
      this.write(marker, (error?: Error | null) => {
        if (this.requests.has(marker.buffer)) reject(this.errored ?? error ?? destroyedError())
        else resolve()
      })
    })
    return withCallback(promise, callback)
  }
}

function destroyedError(): Error {
  const error = new Error('The stream was destroyed before the call was complete')
  return Object.assign(error, { code: 'ERR_STREAM_DESTROYED' })
}

/**
 * Makes a `Transform` that compresses, to `.xz` unless `format` says otherwise.
 *
 * @throws `LZMA_OPTIONS_ERROR` for a bad option, `LZMA_MEMLIMIT_ERROR` if `memlimit` is too low for them.
 */
export function createXzCompressor(options?: XzCompressorTransformOptions): XzCompressor
export function createXzCompressor(
  options: XzCompressorTransformOptions = {},
  callback?: unknown,
): XzCompressor {
  refuseCallback(callback)
  return compressorTransform(readCompressorOptions(options, TRANSFORM_OPTION_NAMES))
}

/** @internal */
export function compressorTransform(options: OptionValues<XzCompressorTransformOptions>): XzCompressor {
  return new CompressorTransform(planCompression(options), transformSettings(options))
}
