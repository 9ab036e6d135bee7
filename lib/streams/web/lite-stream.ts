import { asBytes, type ByteInput } from '../../bytes.js'
import type { LiteDecoder } from '../../core/lite-decoder.js'
import { misuse } from '../../errors.js'
import { ChunkedOutput } from '../../pump/chunked-output.js'
import { detachedInputError } from '../../pump/pump.js'
import { timeSlicer } from '../../pump/time-slicer.js'
import { NO_BYTES } from '../../stage.js'
import { CHUNK_OVERHEAD, SLACK_BYTES } from './stream-pair.js'

type Chunk = Uint8Array<ArrayBuffer>

const CHUNK_SIZE = 64 << 10

/**
 * Drives `decoder` between two WHATWG streams. It keeps the promises of a `StreamPair`, but needs no pump, because it has
 * no threads, flushes or signal to serve.
 *
 * A plain `TransformStream` cannot wait for its reader inside one chunk, so the one here only passes the output on. The
 * caller gets its readable side, and a `WritableStream` of ours in place of its writable side.
 */
export function createLiteStream(decoder: LiteDecoder): TransformStream<ByteInput, Chunk> {
  const { io } = decoder
  const slicer = timeSlicer()
  const output = new ChunkedOutput(CHUNK_SIZE)

  let outlet!: TransformStreamDefaultController<Chunk>
  // Output waits on the writable side. The readable side has no room, so a write there ends when its chunk is read.
  const stream = new TransformStream<Chunk, Chunk>(
    { start: (controller) => void (outlet = controller) },
    { highWaterMark: SLACK_BYTES, size: (chunk) => chunk.length + CHUNK_OVERHEAD },
  )
  const writer = stream.writable.getWriter()
  let allRead: Promise<void> = Promise.resolve()
  const abort = (reason: unknown): void => outlet.error(reason)

  async function decode(input: Uint8Array | undefined, isLast: boolean): Promise<void> {
    try {
      if (!input) throw misuse('Input must be a Uint8Array, another view or an ArrayBuffer')
      decoder.setInput(input, isLast)
      for (let hasMore = true; hasMore;) {
        await writer.ready
        while (slicer.isOver()) await new Promise<void>((resolve) => slicer.defer(resolve))
        if (input.length < io.inEnd) throw detachedInputError()
        output.open(io)
        try {
          hasMore = decoder.step(slicer.isOver)
        } finally {
          const chunk = output.close(io)
          if (chunk) allRead = writer.write(chunk).catch(abort)
        }
      }
      if (isLast) writer.close().catch(abort)
    } catch (error) {
      // The writer learns of the error now, and the reader after the output that came before it.
      void allRead.then(() => abort(error))
      throw error
    }
  }

  const writable = new WritableStream<ByteInput>({
    start(controller) {
      // The reader has cancelled.
      writer.closed.catch((reason: unknown) => controller.error(reason))
      // `abort` below is called only after a pending write, which may be waiting for a reader for ever.
      const { signal } = controller
      signal?.addEventListener('abort', () => abort(signal.reason))
    },
    write: (chunk) => decode(asBytes(chunk), false),
    close: () => decode(NO_BYTES, true),
    abort,
  })
  return Object.defineProperty(stream, 'writable', { value: writable }) as TransformStream<ByteInput, Chunk>
}
