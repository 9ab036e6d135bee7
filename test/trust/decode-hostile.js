// Decodes a file with the built package, all of it in one write, and prints the costs.
//   node decode-hostile.js FILE THREADS node|web|oneShot...
import { readFileSync } from 'node:fs'
import { createXzDecompressor, decompress } from 'xz-streams'
import * as web from 'xz-streams/web'

const file = readFileSync(process.argv[2])
const options = { threads: Number(process.argv[3]) }

let hasWorker = false
process.on('worker', (worker) => worker.once('message', () => (hasWorker = true)))

async function lengthOf(chunks) {
  let length = 0
  for await (const chunk of chunks) length += chunk.length
  return length
}

const ways = {
  node: () => lengthOf(createXzDecompressor(options).end(file)),
  web: () => lengthOf(ReadableStream.from([file]).pipeThrough(web.createXzDecompressor(options))),
  oneShot: async () => (await decompress(file, options)).length,
}

/** Processor time, unlike the clock, does not count what other processes take. */
function cpuMs() {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000
}

const costs = {}
const baseline = process.memoryUsage.rss()
for (const name of process.argv.slice(4)) {
  const start = cpuMs()
  let [last, lastClock, stallMs, grownMib] = [start, performance.now(), 0, 0]
  const onTurn = () => {
    // Other threads add to the processor time, and other processes to the clock's.
    stallMs = Math.max(stallMs, Math.min(cpuMs() - last, performance.now() - lastClock))
    grownMib = Math.max(grownMib, (process.memoryUsage.rss() - baseline) / 2 ** 20)
    last = cpuMs()
    lastClock = performance.now()
  }
  const timer = setInterval(onTurn, 1)
  const outputLength = await ways[name]()
  onTurn()
  clearInterval(timer)
  costs[name] = {
    outputLength,
    cpuMs: Math.round(last - start),
    stallMs: Math.round(stallMs),
    grownMib: Math.round(grownMib),
  }
}
if (options.threads > 1 && !hasWorker) throw new Error('No worker ran')
console.log(JSON.stringify(costs))
