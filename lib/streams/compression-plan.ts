// What every compressor shares: its options, and the requests for a flush or for new filters.
import { type Action, LZMA_FULL_FLUSH, LZMA_RUN, LZMA_SYNC_FLUSH } from '../actions.js'
import { ENCODER_OPTION_NAMES, encoderSettings } from '../core/encoder-options.js'
import { CANNOT_FLUSH, XzEncoder } from '../core/xz-encoder.js'
import { optionsError } from '../errors.js'
import type { FilterChain } from '../filters/filter.js'
import type { EncoderEngine, Plan } from '../pump/engine.js'
import { MAX_TIMEOUT } from '../pump/host.js'
import { encoderThreads, withThreadBlocks } from '../threads/encoder-sizing.js'
import { checkInteger, type OptionValues, readOptions, Resolved, requireGlobal } from '../validate.js'
import { STREAM_OPTION_NAMES, streamSettings, type XzCompressorOptions } from './options.js'

/** Reads a compressor's options, and `otherNames` with them. */
export function readCompressorOptions<Options extends XzCompressorOptions>(
  options: Options,
  otherNames: readonly string[] = [],
): OptionValues<Options> {
  return readOptions(options, [
    ...ENCODER_OPTION_NAMES,
    ...STREAM_OPTION_NAMES,
    'flushTimeout',
    ...otherNames,
  ])
}

/**
 * Checks the compressor's share of `options`, and makes the encoder. With `cutsAsThreads`, one thread cuts the same blocks
 * as several.
 */
export function planCompression(
  options: OptionValues<XzCompressorOptions>,
  cutsAsThreads: boolean = false,
): Plan<EncoderEngine, XzEncoder> {
  const { chunkSize, signal, onProgress, workers } = streamSettings(options)
  const flushTimeout = checkInteger('flushTimeout', options.flushTimeout, 0, MAX_TIMEOUT)
  if (flushTimeout !== undefined) requireGlobal('setTimeout')
  const given = encoderSettings(options)
  const settings =
    workers || cutsAsThreads ? withThreadBlocks(given) : { ...given, omitsSizes: flushTimeout !== undefined }
  const engine = new XzEncoder(new Resolved(settings))
  if (flushTimeout !== undefined && !engine.canFlush)
    throw optionsError(`Option flushTimeout is no use here: ${CANNOT_FLUSH}`)

  const plan: Plan<EncoderEngine, XzEncoder> = { engine, chunkSize, signal, onProgress, flushTimeout }
  const count = workers && encoderThreads(settings, workers)
  if (count) {
    plan.threading = {
      count,
      start: async (wake) => {
        const threads = await import('../threads/start-encoder.js').catch(() => undefined)
        const threaded = await threads?.startEncoder(settings, count, wake)
        // The filters may have been updated before the first byte.
        threaded?.useSettings(engine.settings)
        return threaded
      },
    }
  }
  return plan
}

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
