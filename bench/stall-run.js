// One measurement for stall.ts. The compressed data goes to standard output, or comes from standard input, and
// the stall goes to standard error.
import { readFileSync } from 'node:fs'
import { buffer } from 'node:stream/consumers'
import { createXzCompressor, createXzDecompressor } from 'xz-streams'
import { longestStall } from './longest-stall.js'

const [direction, ...files] = process.argv.slice(2)
const plain = Buffer.concat(files.map((file) => readFileSync(file)))
const compresses = direction === 'compress'
const input = compresses ? plain : await buffer(process.stdin)

let chunks = /** @type {Buffer[]} */ ([])
const longest = await longestStall(async () => {
  const stream = compresses ? createXzCompressor({ preset: 6 }) : createXzDecompressor()
  chunks = await stream.end(input).toArray()
})

const output = Buffer.concat(chunks)
if (compresses) process.stdout.write(output)
else if (!output.equals(plain)) throw new Error('The data did not come back')
process.stderr.write(String(longest))
