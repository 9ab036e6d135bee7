// One measurement of threads.ts. Plain JavaScript, so that no loader shares the process.
import { createReadStream, createWriteStream } from 'node:fs'
import { Writable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { createXzCompressor, createXzDecompressor } from 'xz-streams'
import { peakBytes } from './peak-memory.js'

const [direction, count, input, output] = process.argv.slice(2)
const threads = Number(count)

async function timeOnce() {
  const start = performance.now()
  const coder =
    direction === 'compress' ? createXzCompressor({ preset: 1, threads }) : createXzDecompressor({ threads })
  const sink = output
    ? createWriteStream(output)
    : new Writable({ write: (_chunk, _encoding, done) => done() })
  await pipeline(createReadStream(input, { highWaterMark: 64 << 10 }), coder, sink)
  if (coder.threads !== threads) throw new Error(`${coder.threads} threads were used, not ${threads}`)
  return (performance.now() - start) / 1000
}

const baseline = process.memoryUsage.rss()
const cold = await timeOnce()
const peak = peakBytes() - baseline
console.log(JSON.stringify({ cold, warm: output ? cold : await timeOnce(), peakBytes: peak }))
