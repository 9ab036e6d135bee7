import type { DecoderEngine } from '../../pump/engine.js'
import { refuseCallback } from '../../validate.js'
import { planDecompression, readDecompressorOptions } from '../decompression-plan.js'
import type { XzDecompressorOptions } from '../options.js'
import type { XzDecompressorStatus } from '../status.js'
import { type CodingStream, type CodingStreamClass, subclassOnDemand } from './coding-stream.js'
import { type StreamClasses, StreamPair } from './stream-pair.js'

type Decompressor = CodingStream<DecoderEngine> & XzDecompressorStatus
type DecompressorClass = new (pair: StreamPair<DecoderEngine>) => Decompressor

const decompressorClass = /* @__PURE__ */ subclassOnDemand(
  (Base: CodingStreamClass): DecompressorClass =>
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
  callback: unknown,
): Decompressor {
  refuseCallback(callback)
  const plan = planDecompression(readDecompressorOptions(options))
  return new (decompressorClass(classes))(new StreamPair(classes, plan))
}
