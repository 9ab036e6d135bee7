import type { DecoderEngine } from '../../pump/engine.js'
import { planDecompression } from '../decompression-plan.js'
import type { XzDecompressorOptions } from '../options.js'
import { type PairStreamClass, subclassOnDemand } from './pair-stream.js'
import { type StreamClasses, StreamPair } from './stream-pair.js'
import type { XzDecompressorStream } from './types.js'

type DecompressorClass = new (pair: StreamPair<DecoderEngine>) => XzDecompressorStream

const decompressorClass = /* @__PURE__ */ subclassOnDemand(
  (Base: PairStreamClass): DecompressorClass =>
    class XzDecompressorStream extends Base<DecoderEngine> {
      get check(): DecoderEngine['check'] {
        return this.pair.pump.engine.check
      }

      get format(): DecoderEngine['format'] {
        return this.pair.pump.engine.format
      }

      get trailingBytes(): number {
        return this.pair.pump.engine.trailingBytes
      }
    },
)

/** A decompressor made from `classes`. */
export function createDecompressor(
  classes: StreamClasses,
  options: XzDecompressorOptions,
): XzDecompressorStream {
  return new (decompressorClass(classes))(new StreamPair(classes, planDecompression(options)))
}
