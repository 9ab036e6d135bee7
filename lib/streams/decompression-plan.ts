import { DECODER_OPTION_NAMES, type DecoderSettings, decoderSettings } from '../core/decoder-options.js'
import { XzDecoder } from '../core/xz-decoder.js'
import type { DecoderEngine, Plan } from '../pump/engine.js'
import type { ReaderHints } from '../threads/block-scheduler.js'
import { type OptionValues, readOptions, Resolved } from '../validate.js'
import { STREAM_OPTION_NAMES, streamSettings, type XzDecompressorOptions } from './options.js'

/** Reads a decompressor's options, and `otherNames` with them. */
export function readDecompressorOptions<Options extends XzDecompressorOptions>(
  options: Options,
  otherNames: readonly string[] = [],
): OptionValues<Options> {
  return readOptions(options, [...DECODER_OPTION_NAMES, ...STREAM_OPTION_NAMES, ...otherNames])
}

/** Checks the decompressor's share of `options`, and makes the decoder. */
export function planDecompression(
  options: OptionValues<XzDecompressorOptions>,
  hints: ReaderHints = {},
): Plan<DecoderEngine> & { settings: DecoderSettings } {
  const { chunkSize, signal, onProgress, workers } = streamSettings(options)
  const settings = decoderSettings(options)
  const engine = new XzDecoder(new Resolved(settings))
  const plan: ReturnType<typeof planDecompression> = { engine, settings, chunkSize, signal, onProgress }
  if (workers) {
    plan.threading = {
      count: workers,
      start: async (wake, firstByte) => {
        const threads = await import('../threads/threaded-decoder.js').catch(() => undefined)
        return threads?.startDecoder(settings, workers, hints, wake, firstByte)
      },
    }
  }
  return plan
}
