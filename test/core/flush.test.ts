import t from 'tap'
import {
  type FlushAction,
  LZMA_FINISH,
  LZMA_FULL_FLUSH,
  LZMA_RUN,
  LZMA_SYNC_FLUSH,
  XzDecoder,
  XzEncoder,
  type XzEncoderOptions,
} from '../../lib/core.js'
import { BACKENDS } from '../helpers/backends.js'
import { decode, feed } from '../helpers/core.js'
import { cut, sameBytes, textBytes } from '../helpers/data.js'
import { dirty, seededDirt } from '../helpers/dirt.js'
import { needs, run, unxz } from '../helpers/tools.js'

const text = textBytes(1000)
const NOTHING = new Uint8Array(0)

for (const backend of BACKENDS) {
  t.test(`after each flush, all input so far comes out of a decoder: ${backend}`, needs('xz'), async (t) => {
    const cases: [XzEncoderOptions, FlushAction, number][] = [
      [{}, LZMA_SYNC_FLUSH, 1],
      [{}, LZMA_FULL_FLUSH, 10],
      [{ filters: 'delta lzma2' }, LZMA_SYNC_FLUSH, 1],
      [{ filters: 'x86 lzma2' }, LZMA_SYNC_FLUSH, 10],
      [{ filters: 'auto' }, LZMA_SYNC_FLUSH, 1],
      [{ blockSize: 60 }, LZMA_SYNC_FLUSH, 20],
    ]
    for (const [options, action, blockCount] of cases) {
      const memory = dirty(backend, seededDirt(blockCount))
      const [encoder, decoder] = [new XzEncoder({ ...options, ...memory }), new XzDecoder(memory)]
      const file: Uint8Array[] = []
      const decoded: Uint8Array[] = []
      t.same(encoder.code(NOTHING, Buffer.alloc(99), action), { read: 0, written: 0, done: true })
      const lengths = cut(text, 100).map((piece, index) => {
        const pieces: Uint8Array[] = []
        feed(encoder, piece, action, pieces, index % 2 ? 1 : 500)
        file.push(...pieces)
        feed(decoder, Buffer.concat(pieces), LZMA_RUN, decoded)
        return [Buffer.concat(decoded).length, encoder.code(NOTHING, Buffer.alloc(99), action).written]
      })
      t.same(
        lengths,
        cut(text, 100).map((_, index) => [100 * index + 100, 0]),
        'and a second flush writes nothing',
      )
      feed(encoder, NOTHING, LZMA_FINISH, file)
      t.ok(sameBytes(unxz(Buffer.concat(file)), text))
      const listing = run(
        'xz',
        ['--robot', '-l', 'a.xz'],
        '',
        t.testdir({ 'a.xz': Buffer.concat(file) }),
      ).toString()
      t.match(listing, `\nfile\t1\t${blockCount}\t`)
    }
  })
}

t.test('a flush left unfinished is completed before new input', async (t) => {
  const encoder = new XzEncoder()
  const first = Buffer.alloc(30)
  t.same(encoder.code(text, first, LZMA_FULL_FLUSH), { read: 1000, written: 30, done: false })
  const file = [first]
  feed(encoder, text, LZMA_FINISH, file, 7)
  t.ok(sameBytes(decode(Buffer.concat(file)), Buffer.concat([text, text])))
})

t.test('raw LZMA2 flushes', async (t) => {
  const options = { format: 'raw', filters: 'delta lzma2' } as const
  const encoder = new XzEncoder(options)
  const pieces: Uint8Array[] = []
  feed(encoder, text, LZMA_FULL_FLUSH, pieces)
  t.equal(new XzDecoder(options).code(Buffer.concat(pieces), Buffer.alloc(2000)).written, 1000)
})

t.test('a format that cannot flush says so, and goes on', async (t) => {
  const variants: XzEncoderOptions[] = [
    { format: 'lzma' },
    { format: 'zip' },
    { format: 'raw', filters: 'lzma1' },
    { format: 'raw', filters: 'x86 lzma2' },
  ]
  for (const options of variants) {
    const encoder = new XzEncoder(options)
    t.throws(() => encoder.code(text, Buffer.alloc(99), LZMA_SYNC_FLUSH), { code: 'LZMA_OPTIONS_ERROR' })
    const pieces: Uint8Array[] = []
    feed(encoder, text, LZMA_FINISH, pieces)
    t.ok(sameBytes(decode(Buffer.concat(pieces), options), text))
  }
})
