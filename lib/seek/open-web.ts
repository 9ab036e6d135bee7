import { noStreamsError, type StreamClasses } from '../streams/web/stream-pair.js'
import type { XzFileOf, XzOpenOptions, XzSource } from './types.js'
import { onAbort } from '../pump/waiting.js'
import { ENDED, openFile, type RangeReader } from './xz-file.js'

type Bytes = Uint8Array<ArrayBuffer>

/** `openXz` with streams made from `classes`. */
export function openWithWebStreams(
  classes: StreamClasses,
  source: XzSource,
  options: XzOpenOptions,
  callback: unknown,
): Promise<XzFileOf<ReadableStream<Bytes>>> {
  const toStream = ({ next, cancel, signal }: RangeReader): ReadableStream<Bytes> => {
    if (!classes.ReadableStream) {
      cancel()
      throw noStreamsError()
    }
    return new classes.ReadableStream<Bytes>(
      {
        start(controller: ReadableStreamDefaultController<Bytes>): void {
          onAbort(signal, (reason) => {
            if (reason !== ENDED) controller.error(reason)
          })
        },
        async pull(controller: ReadableStreamDefaultController<Bytes>): Promise<void> {
          let chunk: Bytes | undefined
          try {
            chunk = await next()
          } finally {
            if (!chunk) cancel()
          }
          if (chunk) controller.enqueue(chunk)
          else controller.close()
        },
        cancel,
      },
      { highWaterMark: 0 },
    )
  }
  return openFile({ toStream, toBytes: (bytes) => bytes }, source, options, callback)
}
