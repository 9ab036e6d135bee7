// The whole life of a compressed log.
//   node examples/live-log.js FILE                      writes five events, and follows them in the file
//   node examples/live-log.js FILE write [MAX_LENGTH]   logs standard input, and rotates after so many bytes
//   node examples/live-log.js FILE follow               prints the log as it grows, also across a rotation
//   node examples/live-log.js FILE read OFFSET LENGTH   prints a part of a log that is closed
// Kill the writer at any time and start it again: all that it had flushed is still there.
import { createWriteStream } from 'node:fs'
import { appendFile, link, open, stat, unlink } from 'node:fs/promises'
import { createInterface } from 'node:readline'
import { PassThrough } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { createXzCompressor, createXzDecompressor } from 'xz-streams'
import { openXzFile, repairFile } from 'xz-streams/fs'

/** Logs the lines of `input`, after what the file holds already. */
async function write(path, input, maxLength = Infinity) {
  const lines = createInterface({ input, crlfDelay: Infinity })[Symbol.asyncIterator]()
  for (let hasMore = true; hasMore;) {
    // Makes the file if it is missing, and closes the stream that a crash may have left open.
    await appendFile(path, '')
    let { size } = await repairFile(path)
    async function* untilFull() {
      while (size < maxLength) {
        const { done, value } = await lines.next()
        if (done) return void (hasMore = false)
        size += Buffer.byteLength(value) + 1
        yield `${value}\n`
      }
    }
    // Each line is in the file within 50 ms. The blocks let a reader start anywhere.
    const compressor = createXzCompressor({ flushTimeout: 50, blockSize: 1 << 20 })
    await pipeline(untilFull, compressor, createWriteStream(path, { flags: 'a', flush: true }))
    if (hasMore) await rotate(path)
  }
}

/** Gives the log the first free name of FILE.1, FILE.2 and so on. Unlike `rename`, `link` never replaces a file. */
async function rotate(path) {
  for (let number = 1; ; number++) {
    try {
      await link(path, `${path}.${number}`)
      return await unlink(path)
    } catch (error) {
      if (error.code !== 'EEXIST') throw error
      // A crash may have come between the two calls.
      if ((await stat(`${path}.${number}`)).ino === (await stat(path)).ino) return await unlink(path)
    }
  }
}

/** The bytes of a file as it grows, and then those of each file that takes its name. */
async function* tail(path, signal) {
  for (;;) {
    const file = await open(path)
    try {
      for (let position = 0, isReplaced = false; ;) {
        const { buffer, bytesRead } = await file.read(Buffer.alloc(1 << 16), 0, 1 << 16, position)
        position += bytesRead
        if (bytesRead > 0) yield buffer.subarray(0, bytesRead)
        else if (isReplaced) break
        else {
          await sleep(20, undefined, { signal })
          const { ino, size } = await file.stat()
          if (size < position) throw new Error('A repair has shortened the log; follow it anew')
          isReplaced = ino !== (await stat(path).catch(() => ({ ino }))).ino
        }
      }
    } finally {
      await file.close()
    }
  }
}

function follow(path, output, signal) {
  return pipeline(({ signal }) => tail(path, signal), createXzDecompressor(), output, { signal })
}

async function read(path, start, length) {
  const file = await openXzFile(path)
  try {
    await pipeline(file.stream({ start, end: start + length }), process.stdout)
  } finally {
    await file.close()
  }
}

/** Each event is logged only after the one before it has come back out of the file. */
async function demonstrate(path) {
  const [events, echo, stop] = [new PassThrough(), new PassThrough(), new AbortController()]
  await appendFile(path, '', { flag: 'ax' })
  const following = follow(path, echo, stop.signal).catch((error) => {
    if (!stop.signal.aborted) throw error
  })
  let count = 1
  events.write('event 1\n')
  createInterface({ input: echo })
    .on('error', () => {})
    .on('line', (line) => {
      console.log(`read back: ${line}`)
      if (++count <= 5) events.write(`event ${count}\n`)
      else events.end()
    })
  await Promise.all([following, write(path, events).finally(() => stop.abort())])
}

const [path, command, ...numbers] = process.argv.slice(2)
if (command === 'write') await write(path, process.stdin, ...numbers.map(Number))
else if (command === 'follow') await follow(path, process.stdout)
else if (command === 'read') await read(path, ...numbers.map(Number))
else if (command === undefined) await demonstrate(path)
else throw new Error(`Unknown command ${command}`)
