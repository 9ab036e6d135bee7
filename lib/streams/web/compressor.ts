import { type FlushAction, LZMA_SYNC_FLUSH } from '../../actions.js'
import type { XzEncoder } from '../../core/xz-encoder.js'
import type { FilterChain } from '../../filters/filter.js'
import type { EncoderEngine, Plan } from '../../pump/engine.js'
import { refuseCallback } from '../../validate.js'
import {
  type CompressorRequest,
  filtersRequest,
  flushRequest,
  planCompression,
  readCompressorOptions,
  requestPromise,
} from '../compression-plan.js'
import type { XzCompressorOptions } from '../options.js'
import type { XzCompressorControls } from '../status.js'
import { type CodingStream, type CodingStreamClass, subclassOnDemand } from './coding-stream.js'
import { type StreamClasses, StreamPair } from './stream-pair.js'

type Compressor = CodingStream<EncoderEngine> & XzCompressorControls
type CompressorClass = new (classes: StreamClasses, plan: Plan<EncoderEngine, XzEncoder>) => Compressor

const compressorClass = /* @__PURE__ */ subclassOnDemand(
  (Base: CodingStreamClass): CompressorClass =>
    class XzCompressorStream extends Base<EncoderEngine> {
      constructor(
        classes: StreamClasses,
        private readonly plan: Plan<EncoderEngine, XzEncoder>,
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
export function createCompressor(
  classes: StreamClasses,
  options: XzCompressorOptions,
  callback: unknown,
): Compressor {
  refuseCallback(callback)
  return new (compressorClass(classes))(classes, planCompression(readCompressorOptions(options)))
}
