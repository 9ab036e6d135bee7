import { once } from 'node:events'
import { drivePair } from './drive-pair.js'

/** @typedef {import('node:stream').Duplex | import('./drive-pair.js').Pair} AnyStream */

/**
 * Writes `input` to a Node duplex or a WHATWG pair in pieces, with backpressure, and passes on its output.
 * @type {import('./drive-pair.js').Driver<AnyStream>}
 */
export async function drive(stream, input, pieceLength, onOutput) {
  if (!('pipe' in stream)) return drivePair(stream, input, pieceLength, onOutput)
  const ended = once(stream.on('data', onOutput), 'end')
  for (let at = 0; at < input.length; at += pieceLength) {
    if (!stream.write(input.subarray(at, at + pieceLength))) await once(stream, 'drain')
  }
  stream.end()
  await ended
}
