import { type Action, LZMA_FULL_FLUSH, LZMA_RUN, LZMA_SYNC_FLUSH } from '../actions.js'
import { CANNOT_FLUSH, type XzEncoder } from '../core/xz-encoder.js'
import { optionsError } from '../errors.js'
import type { FilterChain } from '../filters/filter.js'
import type { EncoderEngine } from '../pump/engine.js'

/** A call of `flush` or `updateFilters`. It becomes an empty write, so that it keeps its place among the others. */
export interface CompressorRequest {
  action: Action
  /** Called when that write is complete, before the next starts. */
  onComplete?: (engine: EncoderEngine) => void
}

export function flushRequest({ canFlush }: XzEncoder, action: unknown): CompressorRequest {
  if (action !== LZMA_SYNC_FLUSH && action !== LZMA_FULL_FLUSH) {
    throw optionsError(
      `The action of a flush must be LZMA_SYNC_FLUSH or LZMA_FULL_FLUSH; got ${String(action)}`,
    )
  }
  if (!canFlush) throw optionsError(`Cannot flush: ${CANNOT_FLUSH}`)
  return { action }
}

export function filtersRequest(
  encoder: XzEncoder,
  filters: FilterChain | 'auto',
  startsBlock?: boolean,
): CompressorRequest {
  const settings = { ...encoder.settingsWith(filters), startsBlock }
  return { action: LZMA_RUN, onComplete: (engine) => engine.useSettings(settings) }
}

/** Makes a request and queues it. If `make` refuses, the promise rejects and the stream stays as it was. */
export function requestPromise(
  make: () => CompressorRequest,
  queue: (request: CompressorRequest, resolve: () => void, reject: (error: unknown) => void) => void,
): Promise<void> {
  let request: CompressorRequest
  try {
    request = make()
  } catch (error) {
    return Promise.reject(error)
  }
  const promise = new Promise<void>((resolve, reject) => queue(request, resolve, reject))
  // The stream reports its own failure, so a request that nobody awaits is no unhandled rejection.
  promise.catch(() => {})
  return promise
}
