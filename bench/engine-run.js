// The measurements of engines.ts. They use only what Node and browsers both have.
import { createXzCompressor, createXzDecompressor } from '../dist/web.js'
import { drivePair } from './drive-pair.js'
import { timed } from './timed.js'

/** Seconds for all the inputs, by job. Decoding is of what preset 6 wrote, and the best of three counts. */
export async function timeJobs(inputs, backend) {
  async function run(stream, input) {
    const result = await timed(drivePair, stream, input)
    if (stream.backend !== backend) throw new Error(`The back end was ${stream.backend}, not ${backend}`)
    return result
  }

  async function decode(packed, plain) {
    const { seconds, output } = await run(createXzDecompressor({ backend }), packed.output)
    if (output.length !== plain.length || output.some((byte, at) => byte !== plain[at]))
      throw new Error('Wrong bytes')
    return seconds
  }

  const seconds = { decode: 0, 'preset 1': 0, 'preset 6': 0 }
  for (const input of inputs) {
    const fast = await run(createXzCompressor({ preset: 1, backend }), input)
    const packed = await run(createXzCompressor({ preset: 6, backend }), input)
    await decode(fast, input)
    seconds['preset 1'] += fast.seconds
    seconds['preset 6'] += packed.seconds
    let best = Infinity
    for (let pass = 0; pass < 3; pass++) best = Math.min(best, await decode(packed, input))
    seconds.decode += best
  }
  return seconds
}
