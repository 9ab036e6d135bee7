import { buffer } from 'node:stream/consumers'
import t from 'tap'
import { createXzCompressor, decompressSync } from '../../lib/index.js'
import { feed, kinds, readAll } from '../helpers/streams.js'

const [HIGH, LOW] = '😀'.split('')
const textOf = (file: Uint8Array) => decompressSync(file).toString()

for (const kind of kinds) {
  t.test(`${kind.name}: any three strings give what TextEncoderStream gives`, async (t) => {
    const strings = ['', 'a', HIGH, LOW, LOW + HIGH]
    const cases = strings.flatMap((a) => strings.flatMap((b) => strings.map((c) => [a, b, c])))
    const wrong: string[][] = []
    for (const pieces of cases) {
      const expected = await buffer(ReadableStream.from(pieces).pipeThrough(new TextEncoderStream()))
      const { output } = await feed(kind.compressor({ preset: 0 }), pieces)
      if (!decompressSync(output).equals(expected)) wrong.push(pieces)
    }
    t.same(wrong, [])
  })

  t.test(`${kind.name}: bytes part the halves of a character, unless there are none`, async (t) => {
    const around = async (bytes) => textOf((await feed(kind.compressor(), [HIGH, bytes, LOW])).output)
    t.equal(await around(Uint8Array.of(0x61).buffer), '\ufffda\ufffd')
    t.equal(await around(new Uint8Array(0)), '😀')
  })

  t.test(`${kind.name}: a flush does not part them`, async (t) => {
    const compressor = kind.compressor()
    const result = readAll(compressor)
    await compressor.write(`a${HIGH}`)
    await compressor.stream.flush!()
    t.equal(compressor.stream.bytesRead, 1)
    await compressor.write(LOW)
    await compressor.end()
    t.equal(textOf((await result).output), 'a😀')
  })
}

t.test('Node: end() and encodings', async (t) => {
  const bytesOf = async (use, options = {}) => {
    const compressor = createXzCompressor(options)
    use(compressor)
    return decompressSync(await buffer(compressor)).toString('hex')
  }
  t.equal(await bytesOf((s) => (s.write(HIGH, 'UTF-8'), s.end(LOW + HIGH, () => {}))), 'f09f9880efbfbd')
  t.equal(await bytesOf((s) => (s.write(HIGH), s.end('61', 'hex'))), 'efbfbd61')
  t.equal(await bytesOf((s) => (s.write(HIGH), s.setDefaultEncoding('hex').end('61'))), 'efbfbd61')
  const wide = { defaultEncoding: 'utf16le' }
  t.equal(await bytesOf((s) => (s.write(HIGH), s.end(Buffer.of(1))), wide), '3dd801')
})
