import type { DecoderEngine } from '../../pump/engine.js'
import type { ReaderHints } from '../../threads/block-scheduler.js'
import { type OptionValues, refuseCallback } from '../../validate.js'
import { planDecompression, readDecompressorOptions } from '../decompression-plan.js'
import { CodingTransform } from './coding-transform.js'
import { TRANSFORM_OPTION_NAMES, transformSettings, withBufferChunks } from './conversions.js'
import type { XzDecompressor, XzDecompressorTransformOptions } from './types.js'

class DecompressorTransform extends CodingTransform<DecoderEngine> implements XzDecompressor {
  get check(): DecoderEngine['check'] {
    return this.pump.engine.check
  }

  get format(): DecoderEngine['format'] {
    return this.pump.engine.format
  }

  get trailingBytes(): number {
    return this.pump.engine.trailingBytes
  }
}

/**
 * Makes a `Transform` that decompresses `.xz`, `.lzma` or `.lz`, or what `format` names.
 *
 * @throws `LZMA_OPTIONS_ERROR` for a bad option.
 */
export function createXzDecompressor(options?: XzDecompressorTransformOptions): XzDecompressor
export function createXzDecompressor(
  options: XzDecompressorTransformOptions = {},
  callback?: unknown,
): XzDecompressor {
  refuseCallback(callback)
  return decompressorTransform(readDecompressorOptions(options, TRANSFORM_OPTION_NAMES))
}

/** @internal */
export function decompressorTransform(
  options: OptionValues<XzDecompressorTransformOptions>,
  hints?: ReaderHints,
): XzDecompressor {
  return new DecompressorTransform(
    planDecompression(withBufferChunks(options), hints),
    transformSettings(options),
  )
}
