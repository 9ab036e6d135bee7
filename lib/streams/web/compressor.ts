import { type FlushAction, LZMA_SYNC_FLUSH } from '../../actions.js'
import type { FilterChain } from '../../filters/filter.js'
import type { EncoderEngine } from '../../pump/engine.js'
import { type CompressionPlan, planCompression } from '../compression-plan.js'
import {
  type CompressorRequest,
  filtersRequest,
  flushRequest,
  requestPromise,
} from '../compressor-requests.js'
import { refuseCallback } from '../one-shot.js'
import type { XzCompressorOptions } from '../options.js'
import { type PairStreamClass, subclassOnDemand } from './pair-stream.js'
import { type StreamClasses, StreamPair } from './stream-pair.js'
import type { XzCompressorStream } from './types.js'

type CompressorClass = new (classes: StreamClasses, plan: CompressionPlan) => XzCompressorStream

const compressorClass = /* @__PURE__ */ subclassOnDemand(
  (Base: PairStreamClass): CompressorClass =>
    class XzCompressorStream extends Base<EncoderEngine> {
      constructor(
        classes: StreamClasses,
        private readonly plan: CompressionPlan,
      ) {
        super(new StreamPair<EncoderEngine>(classes, plan))
      }

      flush(action: FlushAction = LZMA_SYNC_FLUSH, callback?: unknown): Promise<void> {
        return this.request(() => flushRequest(this.plan.engine, action), callback)
      }

      updateFilters(filters: FilterChain | 'auto', callback?: unknown): Promise<void> {
        return this.request(() => filtersRequest(this.plan.engine, filters), callback)
      }

      private request(make: () => CompressorRequest, callback: unknown): Promise<void> {
        refuseCallback(callback)
        const { pair } = this
        return requestPromise(make, ({ action, onComplete }, resolve, reject) =>
          pair.afterWrites(action, () => onComplete?.(pair.pump.engine), resolve, reject),
        )
      }
    },
)

/** A compressor made from `classes`. */
export function createCompressor(classes: StreamClasses, options: XzCompressorOptions): XzCompressorStream {
  return new (compressorClass(classes))(classes, planCompression(options))
}
