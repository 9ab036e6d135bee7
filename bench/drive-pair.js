/** Writes `input` to a WHATWG pair in pieces, with backpressure, and passes on its output. */
export async function drivePair({ writable, readable }, input, pieceLength, onOutput) {
  const write = async (writer) => {
    for (let at = 0; at < input.length; at += pieceLength)
      await writer.write(input.subarray(at, at + pieceLength))
    await writer.close()
  }
  const read = async (reader) => {
    for (let next = await reader.read(); !next.done; next = await reader.read()) onOutput(next.value)
  }
  await Promise.all([write(writable.getWriter()), read(readable.getReader())])
}
