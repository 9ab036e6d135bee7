import type { DecoderEngine } from '../../pump/engine.js'
import { planDecompression } from '../decompression-plan.js'
import { CodingTransform } from './coding-transform.js'
import { withBufferChunks } from './conversions.js'
import { splitTransformOptions } from './transform-settings.js'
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
export function createXzDecompressor(options: XzDecompressorTransformOptions = {}): XzDecompressor {
  const [ours, settings] = splitTransformOptions(options)
  return new DecompressorTransform(planDecompression(withBufferChunks(ours)), settings)
}
