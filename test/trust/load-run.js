// Puts the built package under load, and prints what came of it. Needs --expose-gc.
//   node --expose-gc load-run.js server|turns THREADS
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { Duplex } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import * as node from 'xz-streams'
import * as web from 'xz-streams/web'

const threads = Number(process.argv[3])
const CLIENTS = 1000

let workerCount = 0
let hasWorkerOutput = false
process.on('worker', (worker) => {
  workerCount++
  worker.on('message', (report) => (hasWorkerOutput ||= report.chunks?.length > 0))
  worker.once('exit', () => workerCount--)
})

/** What the process holds once garbage and idle workers are gone, in MiB. */
async function heldMemory() {
  while (workerCount > 0) await sleep(20)
  for (let round = 0; round < 3; round++) {
    await sleep(20)
    globalThis.gc()
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage()
  return Math.round((heapUsed + arrayBuffers) / 2 ** 20)
}

/** Data that no other stream has, so that mixing up two of them shows. */
function dataOf(number, length) {
  return Buffer.alloc(
    length,
    Array.from({ length: 60 }, (_, i) => (number * 7919 + i * i) % 10_007).join(` ${number} `),
  )
}

/** The server decompresses each request and compresses it again, on either kind of stream. */
async function server() {
  const counts = { accepted: 0, open: 0, mostOpen: 0, correct: 0, wrong: 0, vanished: 0, failedOnServer: 0 }
  let onAllOpen, onAllClosed
  const allOpen = new Promise((resolve) => (onAllOpen = resolve))
  const allClosed = new Promise((resolve) => (onAllClosed = resolve))

  const listener = createServer({ allowHalfOpen: true }, async (socket) => {
    const entry = counts.accepted++ % 2 ? node : web
    const coders = [entry.createXzDecompressor({ threads }), entry.createXzCompressor({ preset: 0, threads })]
    counts.mostOpen = Math.max(counts.mostOpen, ++counts.open)
    if (counts.accepted === CLIENTS) onAllOpen()
    const stages = coders.map((coder) => (entry === web ? Duplex.fromWeb(coder) : coder))
    await pipeline(socket, ...stages, socket).catch(() => counts.failedOnServer++)
    if (--counts.open === 0 && counts.accepted === CLIENTS) onAllClosed()
  }).listen({ port: 0, host: '127.0.0.1', backlog: CLIENTS })
  await once(listener, 'listening')

  async function client(number) {
    const data = dataOf(number, 30_000)
    // Two streams: the first decodes while the rest is held back, so that every coder is at work at once.
    const halves = [data.subarray(0, 15_000), data.subarray(15_000)]
    const request = Buffer.concat(halves.map((half) => node.compressSync(half, { preset: 0 })))
    const socket = connect({ port: listener.address().port, host: '127.0.0.1', allowHalfOpen: true })
    const habit = ['quick', 'slow', 'quick', 'slow', 'resets', 'slow', 'leaves'][number % 7]
    await once(socket, 'connect')
    socket.write(request.subarray(0, -40))
    await allOpen
    if (habit === 'resets' || habit === 'leaves') {
      await sleep(number % 200)
      counts.vanished++
      return habit === 'resets' ? socket.resetAndDestroy() : socket.destroy()
    }
    for (let at = request.length - 40; at < request.length; at += 10) {
      if (habit === 'slow') await sleep(number % 100)
      socket.write(request.subarray(at, at + 10))
    }
    socket.end()
    if (habit === 'slow') await sleep(300)
    const answer = node.decompressSync(Buffer.concat(await socket.toArray()))
    counts[answer.equals(data) ? 'correct' : 'wrong']++
  }

  const before = await heldMemory()
  await Promise.all([allClosed, ...Array.from({ length: CLIENTS }, (_, number) => client(number))])
  listener.close()
  return { ...counts, before, after: await heldMemory() }
}

/** 200 streams in turn, of which every third is destroyed midway. All stay referenced, as by a log or a list. */
async function turns() {
  const data = dataOf(1, 300_000)
  const file = node.compressSync(data, { preset: 1 })
  const [kept, held] = [[], []]
  let correct = 0
  for (let turn = 0; turn < 200; turn++) {
    if (turn === 20) held.push(await heldMemory())
    const entry = turn % 4 < 2 ? node : web
    const compresses = turn % 2 === 0
    const coder = compresses
      ? entry.createXzCompressor({ preset: 1, threads })
      : entry.createXzDecompressor({ threads })
    const stream = entry === web ? Duplex.fromWeb(coder) : coder
    kept.push(coder)
    const input = compresses ? data : file
    if (turn % 3 === 0) {
      stream.on('error', () => {}).resume()
      await new Promise((resolve) => stream.write(input.subarray(0, input.length * 0.7), resolve))
      stream.destroy()
    } else {
      const output = Buffer.concat(await stream.end(input).toArray())
      if ((compresses ? node.decompressSync(output) : output).equals(data)) correct++
    }
  }
  return { correct, before: held[0], after: await heldMemory(), streams: kept.length }
}

const result = await { server, turns }[process.argv[2]]()
if (threads > 1 && !hasWorkerOutput) throw new Error('No worker ran')
console.log(JSON.stringify(result))
