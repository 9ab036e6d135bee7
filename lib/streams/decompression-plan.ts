import { DECODER_OPTION_NAMES } from '../core/decoder-options.js'
import { XzDecoder } from '../core/xz-decoder.js'
import type { DecoderEngine } from '../pump/engine.js'
import { checkNames } from '../validate.js'
import {
  splitOptions,
  resolveStreamOptions,
  STREAM_OPTION_NAMES,
  type StreamPlan,
  type XzDecompressorOptions,
} from './options.js'

/** Checks the options, and makes the decoder. */
export function planDecompression(options: XzDecompressorOptions): StreamPlan<DecoderEngine> {
  checkNames(options, [...DECODER_OPTION_NAMES, ...STREAM_OPTION_NAMES])
  const [streamOptions, coreOptions] = splitOptions(options, STREAM_OPTION_NAMES)
  const { chunkSize, signal, onProgress, workers } = resolveStreamOptions(streamOptions)
  const plan: StreamPlan<DecoderEngine> = {
    engine: new XzDecoder(coreOptions),
    chunkSize,
    signal,
    onProgress,
  }
  if (workers) {
    plan.threading = {
      count: workers,
      start: async (wake, firstByte) => {
        const threads = await import('../threads/start-decoder.js').catch(() => undefined)
        return threads?.startDecoder(coreOptions, workers, wake, firstByte)
      },
    }
  }
  return plan
}
