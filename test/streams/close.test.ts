import { once } from 'node:events'
import { createGunzip, createGzip, gzipSync } from 'node:zlib'
import t from 'tap'
// The built package, for the sake of the workers.
import { compressSync, createXzCompressor, createXzDecompressor } from 'xz-streams'
import { expectWorkers } from '../helpers/threads.js'

const moments = {
  'at once': async () => {},
  'in the middle': (stream, input) => new Promise((resolve) => stream.write(input, resolve)),
  'after the end': (stream, input) => once(stream.end(input).resume(), 'close'),
  'a second time': async (stream) => stream.close(),
}

/** What a caller sees of `close(callback)`. */
async function closing(stream, input: Uint8Array | string, moment: keyof typeof moments) {
  await moments[moment](stream, input)
  const calls: unknown[] = []
  const result = stream.close((error) => calls.push([error?.code, stream.closed]))
  const { destroyed } = stream
  await new Promise((resolve) => setImmediate(resolve))
  return { result, destroyed, calls }
}

for (const moment of Object.keys(moments) as (keyof typeof moments)[]) {
  t.test(`close is as in node:zlib: ${moment}`, async (t) => {
    const expected = await closing(createGzip(), 'text', moment)
    t.equal(expected.calls.length, 1)
    const ofGunzip = await closing(createGunzip(), gzipSync('text'), moment)
    for (const options of [{}, { backend: 'js' }, { threads: 2 }] as const) {
      t.same(await closing(createXzCompressor(options), 'text', moment), expected)
      t.same(await closing(createXzDecompressor(options), compressSync('text'), moment), ofGunzip)
    }
  })
}

expectWorkers(t)
