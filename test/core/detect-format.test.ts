import t from 'tap'
import { detectFormat, XzDecoder } from '../../lib/core.js'
import * as node from '../../lib/index.js'
import * as polyfill from '../../lib/web-polyfill.js'
import * as web from '../../lib/web.js'
import { attempt } from '../helpers/core.js'
import { textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { needs, run, xz } from '../helpers/tools.js'

const text = textBytes(300)
/** A valid stream, whose data is all zeros. */
const empty = encode(new Uint8Array(0), { format: 'lzma', size: 0 })

t.test('what other tools write', needs('xz', 'lzip', 'gzip'), async (t) => {
  const files = [xz(text), xz(text, '-Flzma'), run('lzip', [], text), run('gzip', [], text), text]
  for (const entry of [{ detectFormat }, node, web, polyfill]) {
    t.same(files.map(entry.detectFormat), ['xz', 'lzma', 'lzip', undefined, undefined])
  }
})

t.test('a sparse file is no .lzma', async (t) => {
  t.same([empty, Buffer.concat([empty, Buffer.alloc(500)])].map(detectFormat), ['lzma', undefined])
})

t.test(
  'it agrees with a decoder on any start of a file, and after any damage',
  needs('xz', 'lzip'),
  async (t) => {
    const files = [xz(text), xz(text, '-Flzma'), run('lzip', [], text), empty, Buffer.concat([empty, empty])]
    const samples = [...files, Buffer.alloc(100)].flatMap((file) =>
      Array.from({ length: 20 }, (_, at) => [
        file.subarray(0, at),
        ...[0, 1, 0x5d, 0xff].map((byte) => file.map((old, index) => (index === at ? byte : old))),
      ]).flat(),
    )
    const disputed = samples.filter((sample) => {
      const decoder = new XzDecoder()
      attempt(decoder, sample)
      return decoder.format !== detectFormat(sample.subarray(0, 64))
    })
    t.same(disputed, [])
  },
)

t.test('it takes any bytes', async (t) => {
  t.equal(detectFormat(new Uint8Array(encode(text)).buffer), 'xz')
  t.throws(() => detectFormat(5 as never), { code: 'LZMA_PROG_ERROR' })
})
