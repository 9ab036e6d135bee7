import { asBytes, type ByteInput } from '../../bytes.js'
import type { LiteDecoder } from '../../core/lite-decoder.js'
import { misuse } from '../../errors.js'
import { ChunkedOutput } from '../../pump/chunked-output.js'
import { detachedInputError } from '../../pump/pump.js'
import { timeSlicer } from '../../pump/time-slicer.js'
import { NO_BYTES } from '../../stage.js'
import { CHUNK_OVERHEAD, SLACK_BYTES } from './stream-pair.js'

type Bytes = Uint8Array<ArrayBuffer>

const CHUNK_SIZE = 64 << 10

/**
 * Drives `decoder` between two WHATWG streams. It behaves as a `StreamPair` does, but needs no pump, because it has no
 * threads, flushes or signal to serve.
 */
export function createLiteStream(decoder: LiteDecoder): TransformStream<ByteInput, Bytes> {
  const { io } = decoder
  const slicer = timeSlicer()
  const output = new ChunkedOutput(CHUNK_SIZE)
  let source: ReadableStreamDefaultController<Bytes>
  let target: WritableStreamDefaultController
  /** Output waits here and not in `readable`, where an error would overtake it. */
  let chunks: Bytes[] = []
  let queuedBytes = 0
  /** Once no more output will come: closes or fails `readable`. */
  let finish: (() => void) | undefined
  let aborted: { reason: unknown } | undefined
  let wakeReader: (() => void) | undefined
  let wakeDecoder: (() => void) | undefined

  async function decode(input: Uint8Array | undefined, isLast: boolean): Promise<void> {
    try {
      if (!input) throw misuse('Input must be a Uint8Array, another view or an ArrayBuffer')
      decoder.setInput(input, isLast)
      do {
        while (queuedBytes >= SLACK_BYTES) await new Promise<void>((resolve) => (wakeDecoder = resolve))
        while (slicer.isOver()) await new Promise<void>((resolve) => slicer.defer(resolve))
        if (aborted) throw aborted.reason
        if (input.length < io.inEnd) throw detachedInputError()
      } while (step())
      if (isLast) finish = () => source.close()
    } catch (error) {
      finish = () => source.error(error)
      throw error
    } finally {
      if (finish) wakeReader?.()
    }
  }

  function step(): boolean {
    output.open(io)
    try {
      return decoder.step(slicer.isOver)
    } finally {
      const chunk = output.close(io)
      if (chunk) {
        chunks.push(chunk)
        queuedBytes += chunk.length + CHUNK_OVERHEAD
        wakeReader?.()
      }
    }
  }

  async function pull(): Promise<void> {
    if (chunks.length === 0 && !finish) await new Promise<void>((resolve) => (wakeReader = resolve))
    const chunk = chunks.shift()
    if (!chunk) return finish?.()
    queuedBytes -= chunk.length + CHUNK_OVERHEAD
    source.enqueue(chunk)
    wakeDecoder?.()
  }

  function abort(reason: unknown): void {
    aborted ??= { reason }
    chunks = []
    queuedBytes = 0
    source.error(reason)
    target.error(reason)
    wakeDecoder?.()
  }

  const readable = new ReadableStream<Bytes>(
    { start: (controller) => void (source = controller), pull, cancel: abort },
    { highWaterMark: 0 },
  )
  const writable = new WritableStream<ByteInput>({
    start(controller) {
      target = controller
      // `abort` below is called only after a pending write, which may be waiting for a reader for ever.
      // Node 20 fails an assertion if the stream is errored from within this event.
      const { signal } = controller
      signal?.addEventListener('abort', () => void Promise.resolve().then(() => abort(signal.reason)))
    },
    write: (chunk) => decode(asBytes(chunk), false),
    close: () => decode(NO_BYTES, true),
    abort,
  })

  const stream = new TransformStream<ByteInput, Bytes>()
  // `postMessage` would transfer its own, unused sides. Locking one makes that throw instead.
  stream.readable.getReader()
  return Object.defineProperties(stream, { readable: { value: readable }, writable: { value: writable } })
}
