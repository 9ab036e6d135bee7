import type { ByteInput } from '../../bytes.js'
import type { Engine } from '../../pump/engine.js'
import type { XzStreamStatus } from '../status.js'
import { noStreamsError, type StreamClasses, type StreamPair } from './stream-pair.js'

/** A `TransformStream` whose two ends are those of a {@link StreamPair}. */
export interface CodingStream<E extends Engine>
  extends TransformStream<ByteInput, Uint8Array<ArrayBuffer>>, XzStreamStatus {
  readonly pair: StreamPair<E>
}

export type CodingStreamClass = new <E extends Engine>(pair: StreamPair<E>) => CodingStream<E>

/**
 * Returns a function that gives `define`'s subclass for an implementation of streams. The class is made at
 * first use, because its base may not exist at import.
 */
export function subclassOnDemand<T>(define: (base: CodingStreamClass) => T): (classes: StreamClasses) => T {
  const made: WeakMap<object, T> = new WeakMap()
  return ({ TransformStream }) => {
    if (!TransformStream) throw noStreamsError()
    if (!made.has(TransformStream)) made.set(TransformStream, define(defineCodingStream(TransformStream)))
    return made.get(TransformStream)!
  }
}

function defineCodingStream(Base: typeof TransformStream): CodingStreamClass {
  return class<E extends Engine> extends Base<ByteInput, Uint8Array<ArrayBuffer>> {
    constructor(readonly pair: StreamPair<E>) {
      super()
      // `postMessage` would transfer the unused streams of the base class, which pass data through unchanged. Locking
      // one makes it throw instead.
      const base: TransformStream = Base.prototype
      Reflect.get(base, 'readable', this).getReader()
    }

    override get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
      return this.pair.readable
    }

    override get writable(): WritableStream<ByteInput> {
      return this.pair.writable
    }

    get bytesRead(): number {
      return this.pair.pump.engine.totalIn
    }

    get bytesWritten(): number {
      return this.pair.pump.engine.totalOut
    }

    get backend(): Engine['backend'] {
      return this.pair.pump.engine.backend
    }

    get threads(): number {
      return this.pair.pump.threads
    }
  }
}
