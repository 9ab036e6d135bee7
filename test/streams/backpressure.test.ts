import t from 'tap'
import { createXzDecompressor } from '../../lib/web.js'
import { cut, randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { feed, kinds, readAll, sleep, steadyValue, writeAll } from '../helpers/streams.js'
import { needs, xz } from '../helpers/tools.js'

const text = textBytes(1 << 20)

for (const kind of kinds) {
  t.test(`${kind.name}: a compressor that nobody reads makes the writer wait`, async (t) => {
    const compressor = kind.compressor({ preset: 0 })
    let writes = 0
    function* chunks() {
      for (; writes < 512; writes++) yield randomBytes(64 << 10, writes)
    }
    const written = writeAll(compressor, chunks())
    t.ok((await steadyValue(() => writes)) < 32, `${writes} writes went through`)
    await compressor.cancel()
    t.equal(await written, false)
  })

  t.test(`${kind.name}: chunks belong to the reader`, needs('xz'), async (t) => {
    const decompressor = kind.decompressor({ chunkSize: 50_000 })
    const slow = { ...decompressor, read: () => sleep(1).then(decompressor.read) }
    const { output, chunks } = await feed(slow, cut(xz(text, '-0'), 30_000))
    t.ok(sameBytes(output, text), 'those it holds never change')
    // Node joins the chunks that it has buffered, for a reader that does not say how much it wants.
    if (kind.name === 'node') return
    t.ok(chunks.every(({ length, buffer }) => length > 0 && length <= 50_000 && buffer.byteLength === length))
  })

  t.test(`${kind.name}: a stalled stream holds up no other`, needs('xz'), async (t) => {
    const file = xz(text, '-0')
    const stalled = kind.decompressor()
    void writeAll(stalled, [file])
    const first = (await stalled.read())!
    const results = await Promise.all([1, 2, 3].map(() => feed(kind.decompressor(), cut(file, 9000))))
    t.ok(results.every(({ output }) => sameBytes(output, text)))
    t.ok(stalled.stream.bytesWritten! < text.length)
    t.ok(sameBytes(Buffer.concat([first, (await readAll(stalled)).output]), text), 'and can go on')
  })

  t.test(`${kind.name}: the event loop turns inside one large chunk`, async (t) => {
    const compressor = kind.compressor()
    let turns = 0
    const timer = setInterval(() => turns++, 1)
    await feed(compressor, [text.subarray(0, 600_000)])
    clearInterval(timer)
    t.ok(turns >= 4, `${turns} turns`)
  })
}

t.test('one source teed into two decompressors', needs('xz'), async (t) => {
  const branches = ReadableStream.from(cut(xz(text, '-0'), 20_000)).tee()
  for (const branch of branches) {
    const output = await new Response(branch.pipeThrough(createXzDecompressor())).arrayBuffer()
    t.ok(sameBytes(new Uint8Array(output), text))
  }
})
