import {
  ENCODER_OPTION_NAMES,
  resolveEncoderOptions,
  type XzEncoderOptions,
} from '../core/encoder-options.js'
import { CANNOT_FLUSH, XzEncoder } from '../core/xz-encoder.js'
import { optionsError } from '../errors.js'
import type { EncoderEngine } from '../pump/engine.js'
import { encoderThreads, withThreadBlocks } from '../threads/encoder-sizing.js'
import { checkInteger, checkNames } from '../validate.js'
import {
  splitOptions,
  resolveStreamOptions,
  STREAM_OPTION_NAMES,
  type StreamPlan,
  type XzCompressorOptions,
} from './options.js'

export interface CompressionPlan extends StreamPlan<EncoderEngine> {
  /** The calling thread's encoder. It validates flushes and new filters, also where threads do the work. */
  engine: XzEncoder
}

/** `setTimeout` treats a longer delay as 1 ms. */
export const MAX_TIMEOUT = 2 ** 31 - 1

/** Checks the options, and makes the encoder. */
export function planCompression(options: XzCompressorOptions): CompressionPlan {
  const names = [...STREAM_OPTION_NAMES, 'flushTimeout']
  checkNames(options, [...ENCODER_OPTION_NAMES, ...names])
  const [streamOptions, given] = splitOptions(options, names)
  const { chunkSize, signal, onProgress, workers } = resolveStreamOptions(streamOptions)
  const flushTimeout = checkInteger('flushTimeout', streamOptions.flushTimeout, 0, MAX_TIMEOUT)
  const coreOptions: XzEncoderOptions = workers ? withThreadBlocks(given) : given
  const engine = new XzEncoder(coreOptions)
  if (flushTimeout !== undefined && !engine.canFlush)
    throw optionsError(`Option flushTimeout is no use here: ${CANNOT_FLUSH}`)

  const plan: CompressionPlan = { engine, chunkSize, signal, onProgress, flushTimeout }
  const count = workers && encoderThreads(resolveEncoderOptions(coreOptions), workers)
  if (count) {
    plan.threading = {
      count,
      start: async (wake) => {
        const threads = await import('../threads/start-encoder.js').catch(() => undefined)
        const threaded = await threads?.startEncoder(coreOptions, count, wake)
        // The filters may have been updated before the first byte.
        threaded?.useSettings(engine.settings)
        return threaded
      },
    }
  }
  return plan
}
