// The measurements of chromium.ts. They use only what Node and browsers both have.
import { createXzCompressor, createXzDecompressor } from '../dist/web.js'
import { drivePair } from './drive-pair.js'

async function timed(stream, input) {
  const chunks = []
  const start = performance.now()
  await drivePair(stream, input, 64 << 10, (chunk) => chunks.push(chunk))
  const seconds = (performance.now() - start) / 1000
  return { seconds, output: new Uint8Array(await new Blob(chunks).arrayBuffer()) }
}

/** Seconds for all the inputs, by job. Decoding is of what preset 6 wrote, and the best of three counts. */
export async function timeJobs(inputs) {
  const seconds = { decode: 0, 'compress, preset 1': 0, 'compress, preset 6': 0 }
  for (const input of inputs) {
    seconds['compress, preset 1'] += (await timed(createXzCompressor({ preset: 1 }), input)).seconds
    const packed = await timed(createXzCompressor({ preset: 6 }), input)
    seconds['compress, preset 6'] += packed.seconds
    let best = Infinity
    for (let pass = 0; pass < 3; pass++) {
      const { seconds, output } = await timed(createXzDecompressor(), packed.output)
      if (output.length !== input.length || output.some((byte, at) => byte !== input[at]))
        throw new Error('Wrong bytes')
      best = Math.min(best, seconds)
    }
    seconds.decode += best
  }
  return seconds
}
