import { type FlushAction, LZMA_SYNC_FLUSH } from '../../actions.js'
import type { Engine } from '../../pump/engine.js'
import { type CompressionPlan, planCompression } from '../compression-plan.js'
import { flushPromise } from '../flush.js'
import { refuseCallback } from '../one-shot.js'
import type { XzCompressorOptions } from '../options.js'
import { type PairStreamClass, subclassOnDemand } from './pair-stream.js'
import { type StreamClasses, StreamPair } from './stream-pair.js'
import type { XzCompressorStream } from './types.js'

type CompressorClass = new (classes: StreamClasses, plan: CompressionPlan) => XzCompressorStream

const compressorClass = /* @__PURE__ */ subclassOnDemand(
  (Base: PairStreamClass): CompressorClass =>
    class XzCompressorStream extends Base<Engine> {
      constructor(
        classes: StreamClasses,
        private readonly plan: CompressionPlan,
      ) {
        super(new StreamPair(classes, plan))
      }

      flush(action: FlushAction = LZMA_SYNC_FLUSH, callback?: unknown): Promise<void> {
        refuseCallback(callback)
        return flushPromise(this.plan.canFlush, action, (resolve, reject): void =>
          this.pair.flush(action, resolve, reject),
        )
      }
    },
)

/** A compressor made from `classes`. */
export function createCompressor(classes: StreamClasses, options: XzCompressorOptions): XzCompressorStream {
  return new (compressorClass(classes))(classes, planCompression(options))
}
