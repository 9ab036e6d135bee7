/**
 * The seconds that `drive`, of drive.js or drive-pair.js, takes for `input`, and the output. Runs in browsers too.
 * @template Stream
 * @param {import('./drive-pair.js').Driver<Stream>} drive
 * @param {Stream} stream
 * @param {Uint8Array} input
 */
export async function timed(drive, stream, input, pieceLength = 64 << 10) {
  /** @type {Uint8Array[]} */
  const chunks = []
  const start = performance.now()
  await drive(stream, input, pieceLength, (chunk) => chunks.push(chunk))
  const seconds = (performance.now() - start) / 1000
  return { seconds, output: join(chunks) }
}

/**
 * Not by way of a `Blob`: reading one detaches a buffer, which slows all later typed-array code in Node.
 * @param {Uint8Array[]} chunks
 */
function join(chunks) {
  const joined = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0))
  let offset = 0
  for (const chunk of chunks) {
    joined.set(chunk, offset)
    offset += chunk.length
  }
  return joined
}
