import type { ByteInput } from '../../bytes.js'
import type { XzCompressorControls, XzDecompressorStatus } from '../status.js'

/** A `TransformStream` that compresses. */
export interface XzCompressorStream
  extends TransformStream<ByteInput, Uint8Array<ArrayBuffer>>, XzCompressorControls {}

/** A `TransformStream` that decompresses. */
export interface XzDecompressorStream
  extends TransformStream<ByteInput, Uint8Array<ArrayBuffer>>, XzDecompressorStatus {}
