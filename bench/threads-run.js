// One measurement of threads.ts. Plain JavaScript, so that no loader shares the process.
import { createReadStream, writeFileSync } from 'node:fs'
import { Writable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { createXzCompressor, createXzDecompressor } from 'xz-streams'
import { peakBytes } from './peak-memory.js'

const { preset, threads, isOneBlock, input, output, plainLength } = JSON.parse(process.argv[2])
// Filled, so that its pages count towards the baseline.
const kept = Buffer.alloc(Math.ceil(plainLength * 1.01) + 4096, 1)
let size = 0

async function timeOnce() {
  const start = performance.now()
  const coder =
    preset === undefined
      ? createXzDecompressor({ threads })
      : createXzCompressor({ preset, threads, blockSize: isOneBlock ? Infinity : undefined })
  size = 0
  /** @type {import('node:stream').WritableOptions['write']} */
  const write = (chunk, _encoding, done) => {
    size += chunk.copy(kept, size)
    done()
  }
  await pipeline(createReadStream(input), coder, new Writable({ write }))
  if (coder.threads !== threads) throw new Error(`${coder.threads} threads were used, not ${threads}`)
  return (performance.now() - start) / 1000
}

const baseline = process.memoryUsage.rss()
const cold = await timeOnce()
const peak = peakBytes() - baseline
const warm = await timeOnce()
writeFileSync(output, kept.subarray(0, size))
console.log(JSON.stringify({ cold, warm, peakBytes: peak, size }))
