import { once } from 'node:events'

/** Writes `input` to a Node duplex or a WHATWG pair in pieces, with backpressure, and passes on its output. */
export async function drive(stream, input, pieceLength, onOutput) {
  if ('pipe' in stream) {
    const ended = once(stream.on('data', onOutput), 'end')
    for (let at = 0; at < input.length; at += pieceLength) {
      if (!stream.write(input.subarray(at, at + pieceLength))) await once(stream, 'drain')
    }
    stream.end()
    return void (await ended)
  }
  const write = async (writer) => {
    for (let at = 0; at < input.length; at += pieceLength)
      await writer.write(input.subarray(at, at + pieceLength))
    await writer.close()
  }
  const read = async (reader) => {
    for (let next = await reader.read(); !next.done; next = await reader.read()) onOutput(next.value)
  }
  await Promise.all([write(stream.writable.getWriter()), read(stream.readable.getReader())])
}
