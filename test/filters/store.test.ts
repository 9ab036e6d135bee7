import t from 'tap'
import { encoderMemoryUsage, formatFilters, LZMA_FINISH, LZMA_SYNC_FLUSH, XzEncoder } from '../../lib/core.js'
import { BACKENDS } from '../helpers/backends.js'
import { BYTEWISE, feed, randomCuts } from '../helpers/core.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { dirty, seededDirt } from '../helpers/dirt.js'
import { encode } from '../helpers/encode.js'
import { needs, unxz } from '../helpers/tools.js'

const filters = [{ id: 'lzma2', mode: 'store' }] as const
const text = textBytes(200_000)

t.test('the chunks are full, and xz reads them', needs('xz'), async (t) => {
  for (const length of [0, 1, 65_535, 65_536, 65_537, text.length]) {
    const data = text.subarray(0, length)
    const raw = encode(data, { format: 'raw', filters })
    t.equal(raw.length, length + 3 * Math.ceil(length / 65_536) + 1)
    t.ok(sameBytes(unxz(raw, '-Fraw', '--lzma2'), data))
    t.ok(
      sameBytes(encode(data, { format: 'raw', filters }, length === 1 ? BYTEWISE : randomCuts(length)), raw),
    )
  }
  for (const backend of BACKENDS) {
    const options = { filters: 'x86 lzma2:mode=store', blockSize: 70_000, ...dirty(backend, seededDirt(2)) }
    t.ok(sameBytes(unxz(encode(text, options)), text), backend)
  }
})

t.test('a flush ends a chunk', async (t) => {
  const encoder = new XzEncoder({ format: 'raw', filters })
  const pieces: Uint8Array[] = []
  feed(encoder, Buffer.from('ab'), LZMA_SYNC_FLUSH, pieces, 1)
  t.equal(Buffer.concat(pieces).toString('hex'), '0100016162')
  feed(encoder, Buffer.from('c'), LZMA_FINISH, pieces, 1)
  t.equal(Buffer.concat(pieces).toString('hex'), '01000161620200006300')
})

t.test('it holds one chunk, whatever the preset', async (t) => {
  const options = { filters, preset: 9, memlimit: 70_000 }
  const encoder = new XzEncoder(options)
  encoder.code(text, Buffer.alloc(text.length))
  t.equal(encoder.memoryUsage, encoderMemoryUsage(options))
})

t.test('only LZMA2 has the mode', async (t) => {
  t.equal(formatFilters(filters), 'lzma2:mode=store')
  t.throws(() => new XzEncoder({ format: 'lzma', filters: 'lzma1:mode=store' }), {
    code: 'LZMA_OPTIONS_ERROR',
  })
})
