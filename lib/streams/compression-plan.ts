import { ENCODER_OPTION_NAMES, encoderSettings } from '../core/encoder-options.js'
import { CANNOT_FLUSH, XzEncoder } from '../core/xz-encoder.js'
import { optionsError } from '../errors.js'
import type { EncoderEngine } from '../pump/engine.js'
import { MAX_TIMEOUT } from '../pump/timer.js'
import { encoderThreads, withThreadBlocks } from '../threads/encoder-sizing.js'
import { checkInteger, type OptionValues, readOptions, Resolved, requireGlobal } from '../validate.js'
import { STREAM_OPTION_NAMES, type StreamPlan, streamSettings, type XzCompressorOptions } from './options.js'

export interface CompressionPlan extends StreamPlan<EncoderEngine> {
  /** The calling thread's encoder. It validates flushes and new filters, also where threads do the work. */
  engine: XzEncoder
}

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
): CompressionPlan {
  const { chunkSize, signal, onProgress, workers } = streamSettings(options)
  const flushTimeout = checkInteger('flushTimeout', options.flushTimeout, 0, MAX_TIMEOUT)
  if (flushTimeout !== undefined) requireGlobal('setTimeout')
  const given = encoderSettings(options)
  const settings =
    workers || cutsAsThreads ? withThreadBlocks(given) : { ...given, omitsSizes: flushTimeout !== undefined }
  const engine = new XzEncoder(new Resolved(settings))
  if (flushTimeout !== undefined && !engine.canFlush)
    throw optionsError(`Option flushTimeout is no use here: ${CANNOT_FLUSH}`)

  const plan: CompressionPlan = { engine, chunkSize, signal, onProgress, flushTimeout }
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
