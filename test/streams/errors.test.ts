import { once } from 'node:events'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import t from 'tap'
import { createXzDecompressor, XzError } from '../../lib/index.js'
import { cut, sameBytes, textBytes } from '../helpers/data.js'
import { feed, kinds, readAll, sleep, writeAll } from '../helpers/streams.js'
import { needs, xz } from '../helpers/tools.js'

/** A file whose only fault is its check, so that all of `text` comes before the error. */
function withBadCheck(text: Uint8Array) {
  const file = xz(text, '-1')
  const indexLength = (file.readUInt32LE(file.length - 8) + 1) * 4
  file[file.length - 12 - indexLength - 1] ^= 1
  return file
}

for (const kind of kinds) {
  t.test(`${kind.name}: every proper prefix ends early`, needs('xz'), async (t) => {
    const file = xz(textBytes(60), '--block-size=30')
    const codes = new Set()
    for (let length = 0; length < file.length; length++) {
      codes.add((await feed(kind.decompressor(), [file.subarray(0, length)])).error?.code)
    }
    t.same([...codes], ['LZMA_BUF_ERROR'])
  })

  t.test(`${kind.name}: a producer that keeps writing after the damage`, needs('xz'), async (t) => {
    const file = xz(textBytes(100_000), '-1')
    file[5000] ^= 0x10
    const decompressor = kind.decompressor()
    const writes = Promise.allSettled([...cut(file, 1000).map(decompressor.write), decompressor.end()])
    const { error } = await readAll(decompressor)
    t.ok(error instanceof XzError)
    t.equal(error.code, 'LZMA_DATA_ERROR')
    t.equal((await writes).at(-1)!.status, 'rejected', 'no clean end')
  })

  t.test(`${kind.name}: a late, slow reader gets all that came before the damage`, needs('xz'), async (t) => {
    for (const text of [textBytes(100), textBytes(600_000)]) {
      const decompressor = kind.decompressor()
      const written = writeAll(decompressor, [withBadCheck(text)])
      await sleep(20)
      const slow = { ...decompressor, read: () => sleep(2).then(decompressor.read) }
      const { output, error } = await readAll(slow)
      t.ok(sameBytes(output, text))
      t.same([error?.code, await written], ['LZMA_DATA_ERROR', false])
    }
  })

  t.test(`${kind.name}: limits`, needs('xz'), async (t) => {
    const greedy = xz('b', '--lzma2=dict=1GiB,mf=hc3')
    const limited = await feed(kind.decompressor({ memlimit: 64 << 20 }), [Buffer.concat([xz('a'), greedy])])
    t.equal(limited.output.toString(), 'a')
    t.match(limited.error, { code: 'LZMA_MEMLIMIT_ERROR', memlimit: 64 << 20 })

    const file = xz(Buffer.alloc(100_000))
    t.equal((await feed(kind.decompressor({ maxOutputLength: 100_000 }), [file])).error, undefined)
    const { output, error } = await feed(kind.decompressor({ maxOutputLength: 99_999 }), [file])
    t.same([output.length, error?.code], [99_999, 'LZMA_OUTPUT_LIMIT_ERROR'])
    t.equal((await feed(kind.compressor({ size: 4 }), ['abc'])).error?.name, 'XzError', 'a wrong size')
  })

  t.test(`${kind.name}: bad options are refused at creation, by name`, async (t) => {
    const bad = [
      { chunkSize: 0 },
      { chunkSize: 1.5 },
      { signal: {} },
      { onProgress: 1 },
      { threads: 0 },
      { threads: 'all' },
      { flushTimeout: -1 },
      { flushTimeout: 2 ** 31 },
      { highWaterMark: -1 },
      { objectMode: true },
      { level: 9 },
    ]
    for (const options of bad) {
      const expected = { code: 'LZMA_OPTIONS_ERROR', message: new RegExp(Object.keys(options)[0]) }
      t.throws(() => kind.compressor(options), expected)
      t.throws(() => kind.decompressor(options), expected)
    }
  })
}

t.test('Node: a reader that asks for more than is left gets the rest', needs('xz'), async (t) => {
  const decompressor = createXzDecompressor()
  const lengths: number[] = []
  decompressor.on('readable', () => {
    for (let chunk; (chunk = decompressor.read(100));) lengths.push(chunk.length)
  })
  const file = withBadCheck(textBytes(250))
  decompressor.write(file.subarray(0, -28))
  await sleep(10)
  decompressor.end(file.subarray(-28))
  t.match(await once(decompressor, 'error'), [{ code: 'LZMA_DATA_ERROR' }])
  t.same(lengths, [100, 100, 50])
})

t.test('Node: the error comes even if nobody ever reads', needs('xz'), async (t) => {
  const source = Readable.from([withBadCheck(textBytes(100))])
  await t.rejects(pipeline(source, createXzDecompressor()), { code: 'LZMA_DATA_ERROR' })
})
