/** The seconds that `drive`, of drive.js or drive-pair.js, takes for `input`, and the output. Runs in browsers too. */
export async function timed(drive, stream, input, pieceLength = 64 << 10) {
  const chunks = []
  const start = performance.now()
  await drive(stream, input, pieceLength, (chunk) => chunks.push(chunk))
  const seconds = (performance.now() - start) / 1000
  return { seconds, output: new Uint8Array(await new Blob(chunks).arrayBuffer()) }
}
