/** The seconds that `drive`, of drive.js or drive-pair.js, takes for `input`, and the output. Runs in browsers too. */
export async function timed(drive, stream, input, pieceLength = 64 << 10) {
  const chunks = []
  const start = performance.now()
  await drive(stream, input, pieceLength, (chunk) => chunks.push(chunk))
  const seconds = (performance.now() - start) / 1000
  return { seconds, output: join(chunks) }
}

/** Not by way of a `Blob`: reading one detaches a buffer, which slows all later typed-array code in Node. */
function join(chunks) {
  const joined = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0))
  let offset = 0
  for (const chunk of chunks) {
    joined.set(chunk, offset)
    offset += chunk.length
  }
  return joined
}
