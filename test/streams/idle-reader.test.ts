import { once } from 'node:events'
import { PassThrough, Writable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import t from 'tap'
import { compressSync, createXzDecompressor } from '../../lib/index.js'
import { textBytes } from '../helpers/data.js'
import { sleep } from '../helpers/streams.js'

const LENGTH = 3000
const LONGER_THAN_GRACE_MS = 1300
const file = compressSync(textBytes(LENGTH)).subarray(0, -5)
const cutShort = { code: 'LZMA_BUF_ERROR' }

/** The input comes later, so that a consumer is in place by then. */
function start() {
  const stream = createXzDecompressor({ chunkSize: 1000 })
  setImmediate(() => stream.end(file))
  return stream
}

// They spend their time waiting.
t.jobs = 10

const quitters = {
  'calls pause()': (stream) => stream.pause(),
  'pauses at the first chunk': (stream) => stream.once('data', () => stream.pause()),
  'reads four bytes and stops': (stream) => stream.once('readable', () => stream.read(4)),
  'pauses a pipe': (stream) => (stream.pipe(new PassThrough()), stream.pause()),
  'takes an iterator that need not destroy it': (stream) =>
    stream.pause().iterator({ destroyOnReturn: false }),
  async 'ends a pipe that was full for long'(stream) {
    stream.pipe(new Writable({ highWaterMark: 1, write() {} }))
    await sleep(LONGER_THAN_GRACE_MS)
    stream.unpipe()
  },
}

for (const [name, quit] of Object.entries(quitters)) {
  t.test(`the error reaches a consumer that ${name}`, async (t) => {
    const stream = start()
    const events: string[] = []
    stream.on('error', (error) => events.push(error.code))
    await quit(stream)
    await new Promise((resolve) => {
      const deadline = setTimeout(resolve, 10_000)
      stream.on('close', () => (events.push('close'), resolve(clearTimeout(deadline))))
    })
    t.same(events, [cutShort.code, 'close'])
  })
}

t.test('a slow pipe still gets all the output first', async (t) => {
  let length = 0
  const write = (chunk, _encoding, done) => {
    setTimeout(done, length === 0 ? LONGER_THAN_GRACE_MS : 0)
    length += chunk.length
  }
  await t.rejects(pipeline(start(), new Writable({ highWaterMark: 1, write })), cutShort)
  t.equal(length, LENGTH)
})

t.test('so does a slow loop', async (t) => {
  const stream = createXzDecompressor()
  stream.write(file.subarray(0, 500))
  let length = 0
  const loop = async () => {
    for await (const chunk of stream) {
      if (length === 0) await (stream.end(file.subarray(500)), sleep(LONGER_THAN_GRACE_MS))
      length += chunk.length
    }
  }
  await t.rejects(loop, cutShort)
  t.equal(length, LENGTH)
})

t.test('and a reader that takes a little now and then', async (t) => {
  const stream = start()
  const failed = once(stream, 'error')
  await once(stream, 'readable')
  while (stream.readableLength < LENGTH) await sleep(1)
  for (let i = 0; i < 6; i++) {
    await sleep(250)
    t.equal(stream.destroyed, false)
    t.equal(stream.read(LENGTH / 6).length, LENGTH / 6)
  }
  t.match(await failed, [cutShort])
})
