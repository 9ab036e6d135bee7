// The measurements of chromium.ts. They use only what Node and browsers both have.
import { createXzCompressor, createXzDecompressor } from '../dist/web.js'
import { drivePair } from './drive-pair.js'
import { timed } from './timed.js'

/** Seconds for all the inputs, by job. Decoding is of what preset 6 wrote, and the best of three counts. */
export async function timeJobs(inputs) {
  const seconds = { decode: 0, 'compress, preset 1': 0, 'compress, preset 6': 0 }
  for (const input of inputs) {
    seconds['compress, preset 1'] += (
      await timed(drivePair, createXzCompressor({ preset: 1 }), input)
    ).seconds
    const packed = await timed(drivePair, createXzCompressor({ preset: 6 }), input)
    seconds['compress, preset 6'] += packed.seconds
    let best = Infinity
    for (let pass = 0; pass < 3; pass++) {
      const { seconds, output } = await timed(drivePair, createXzDecompressor(), packed.output)
      if (output.length !== input.length || output.some((byte, at) => byte !== input[at]))
        throw new Error('Wrong bytes')
      best = Math.min(best, seconds)
    }
    seconds.decode += best
  }
  return seconds
}
