// Time for ten times the input, on data and write sizes that upset compressors. Linear time gives 10 or less.
import { deflateRawSync } from 'node:zlib'
import { createXzCompressor, createXzDecompressor } from 'xz-streams'
import { drive } from './drive.js'
import { noise } from './noise.js'
import { timed } from './timed.js'

const MIB = 1 << 20
/** @type {(length: number, mask: number) => Uint8Array} */
const letters = (length, mask) => noise(length).map((byte) => 97 + (byte & mask))

/** @param {number} length */
function fibonacci(length) {
  let [shorter, longer] = ['a', 'ab']
  while (longer.length < length) [shorter, longer] = [longer, longer + shorter]
  return Buffer.from(longer.slice(0, length))
}

/**
 * Name, maker, the larger length, the length of a write.
 * @type {[string, (length: number) => Uint8Array, number, number?][]}
 */
const cases = [
  ['zeros', (length) => Buffer.alloc(length), 20 * MIB],
  ['period 7', (length) => Buffer.alloc(length, 'abcdefg'), 20 * MIB],
  ['Fibonacci string', fibonacci, 20 * MIB],
  ['two-letter noise', (length) => letters(length, 1), 5 * MIB],
  [
    'deflated',
    (length) => deflateRawSync(letters(2 * length, 15), { level: 1 }).subarray(0, length),
    10 * MIB,
  ],
  ['writes of 1 byte', (length) => letters(length, 15), MIB, 1],
  ['one write of 100 MiB', (length) => Buffer.alloc(length, letters(MIB / 8, 15)), 100 * MIB, Infinity],
]

/**
 * Seconds to compress at presets 1, 6 and 6 extreme, and to decode the last.
 * @param {Uint8Array} plain
 * @param {number} [writeLength]
 */
async function times(plain, writeLength) {
  const results = []
  for (const options of [{ preset: 1 }, { preset: 6 }, { preset: 6, extreme: true }]) {
    results.push(await timed(drive, createXzCompressor(options), plain, writeLength))
  }
  results.push(await timed(drive, createXzDecompressor(), results[2].output, writeLength))
  if (Buffer.compare(results[3].output, plain) !== 0) throw new Error('Wrong bytes')
  return results.map(({ seconds }) => seconds)
}

console.log('| MiB/s (time against a tenth of the input) | preset 1 | preset 6 | preset 6 extreme | decode |')
console.log('| --- | --- | --- | --- | --- |')
for (const [name, make, length, writeLength] of cases) {
  const tenth = make(Math.floor(length / 10))
  // Compiling would flatter the ratio.
  await times(tenth, writeLength)
  const small = await times(tenth, writeLength)
  const large = await times(make(length), writeLength)
  const cells = large.map(
    (time, index) => `${(length / MIB / time).toFixed(1)} (${(time / small[index]).toFixed(1)})`,
  )
  console.log(`| ${name} | ${cells.join(' | ')} |`)
}
console.log()
