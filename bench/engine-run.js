// The measurements of engines.ts. They use only what Node and browsers both have.
import { drivePair } from './drive-pair.js'
import { timed } from './timed.js'

const BUILD = new URL('../dist/web.js', import.meta.url)
/** @type {typeof import('../lib/web.js')} */
const { createXzCompressor, createXzDecompressor } = await import(BUILD.href)

/**
 * Seconds for all the inputs, by job. Decoding is of what preset 6 wrote, and follows an untimed run.
 * @param {Uint8Array[]} inputs
 * @param {'wasm' | 'js'} backend
 */
export async function timeJobs(inputs, backend) {
  /**
   * @param {import('./drive-pair.js').Pair & { backend?: string }} stream
   * @param {Uint8Array} input
   */
  async function run(stream, input) {
    const result = await timed(drivePair, stream, input)
    if (stream.backend !== backend) throw new Error(`The back end was ${stream.backend}, not ${backend}`)
    return result
  }

  /**
   * @param {{ output: Uint8Array }} packed
   * @param {Uint8Array} plain
   */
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
    seconds.decode += await decode(packed, input)
  }
  return seconds
}
