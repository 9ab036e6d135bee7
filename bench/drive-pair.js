/** @typedef {{ writable: WritableStream<Uint8Array>, readable: ReadableStream<Uint8Array> }} Pair */
/**
 * @template Stream
 * @typedef {(stream: Stream, input: Uint8Array, pieceLength: number, onOutput: (chunk: Uint8Array) => void) => Promise<void>} Driver
 */

/**
 * Writes `input` to a WHATWG pair in pieces, with backpressure, and passes on its output.
 * @type {Driver<Pair>}
 */
export async function drivePair({ writable, readable }, input, pieceLength, onOutput) {
  const write = async () => {
    const writer = writable.getWriter()
    for (let at = 0; at < input.length; at += pieceLength)
      await writer.write(input.subarray(at, at + pieceLength))
    await writer.close()
  }
  const read = async () => {
    const reader = readable.getReader()
    for (let next = await reader.read(); !next.done; next = await reader.read()) onOutput(next.value)
  }
  await Promise.all([write(), read()])
}
