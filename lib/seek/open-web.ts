import type { StreamClasses } from '../streams/web/stream-pair.js'
import type { XzFileOf, XzOpenOptions, XzSource } from './types.js'
import { onAbort } from './waiting.js'
import { ENDED, openFile, type RangeReader } from './xz-file.js'

type Chunk = Uint8Array<ArrayBuffer>

/** `openXz` with streams made from `classes`. */
export function openWithWebStreams(
  classes: StreamClasses,
  source: XzSource,
  options: XzOpenOptions,
): Promise<XzFileOf<ReadableStream<Chunk>>> {
  const toStream = ({ next, cancel, signal }: RangeReader): ReadableStream<Chunk> =>
    new classes.ReadableStream<Chunk>(
      {
        start(controller: ReadableStreamDefaultController<Chunk>): void {
          onAbort(signal, (reason: unknown): void => {
            if (reason !== ENDED) controller.error(reason)
          })
        },
        async pull(controller: ReadableStreamDefaultController<Chunk>): Promise<void> {
          let chunk: Chunk | undefined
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
  return openFile({ toStream, toBytes: (bytes: Chunk): Chunk => bytes }, source, options)
}
