import { gzipSync } from 'node:zlib'
import t from 'tap'
import { IndexEncoder } from '../../lib/formats/xz/stream-index.js'
import { compressSync, openXz } from '../../lib/web.js'
import { forgeStream, serveRanges, watchedSource } from '../helpers/seek.js'

const good = compressSync('hello')
const room = Buffer.alloc(64, 1)
const join = (...parts: (Uint8Array | string)[]) => Buffer.concat(parts.map((part) => Buffer.from(part)))
const damage = (message: RegExp) => ({ code: 'LZMA_DATA_ERROR', message })
const hidden = damage(/cut short or trailing data hides the index/)

/** A source of `size` bytes, all zero between `head` and `tail`. */
function sparse(head: Uint8Array, size: number, tail: Uint8Array = Buffer.alloc(0)) {
  return {
    size,
    read(offset: number, length: number) {
      if (offset < head.length) return head.subarray(offset, offset + length)
      const at = offset - (size - tail.length)
      return at < 0 ? Buffer.alloc(Math.min(length, -at)) : tail.subarray(at, at + length)
    },
  }
}

const refusals: [string, Parameters<typeof openXz>[0], object][] = [
  ['nothing', join(), { code: 'LZMA_BUF_ERROR', message: /empty/ }],
  ['a bare header', good.subarray(0, 12), { code: 'LZMA_BUF_ERROR' }],
  ['gzip', gzipSync('hello'), { code: 'LZMA_FORMAT_ERROR', message: /gzip/ }],
  [
    '.lzma',
    compressSync('hello', { format: 'lzma' }),
    { code: 'LZMA_FORMAT_ERROR', message: /\.lzma file, which has no index/ },
  ],
  ['trailing junk', join(good, 'junk'), hidden],
  ['trailing junk of odd length', join(good, 'x'), hidden],
  ['padding of odd length', join(good, '\0'), hidden],
  ['a cut file', good.subarray(0, -4), hidden],
  ['junk between streams', join(good, 'junk', good), damage(/before a stream/)],
  ['a huge count', forgeStream(room, [], { count: 2 ** 60 }), damage(/more blocks than/)],
  ['a huge index', forgeStream(room, [], { indexSize: 2 ** 34 }), damage(/larger than the file/)],
  ['a huge block', forgeStream(room, [[2 ** 62, 1]]), damage(/do not fit/)],
  ['a block over the header', forgeStream(room, [[68, 1]]), damage(/do not fit/)],
  ['a block over the stream before', join(good, forgeStream(room, [[96, 1]])), damage(/stream header/)],
  ['a gap after the header', forgeStream(room, [[60, 1]]), damage(/stream header/)],
  ['a huge size', forgeStream(room, [[64, 2 ** 62]]), damage(/add up/)],
  [
    'sizes that overflow across streams',
    join(forgeStream(room, [[64, 2 ** 52]]), forgeStream(room, [[64, 2 ** 52]])),
    damage(/add up/),
  ],
  [
    'endless padding',
    sparse(good, 2 ** 50),
    { code: 'LZMA_MEM_ERROR', message: /268435456 bytes of padding/ },
  ],
]
for (const [name, source, error] of refusals) t.test(name, (t) => t.rejects(openXz(source), error))

function withBlocks(count: number, unpaddedSize: number, size: number) {
  const index = new IndexEncoder()
  for (let i = 0; i < count; i++) index.add(unpaddedSize, size)
  const tail = index.finish(4)
  return sparse(good.subarray(0, 12), 12 + count * unpaddedSize + tail.length, tail)
}

t.test('too many blocks are refused at the count', async (t) => {
  const footer = forgeStream(room, [], { indexSize: 2 ** 30 }).subarray(-12)
  const start = join(good.subarray(0, 12), Buffer.from([0, 0x81, 0x80, 0x80, 2]))
  await t.rejects(openXz(sparse(start, 2 ** 30 + 24, footer)), {
    code: 'LZMA_MEM_ERROR',
    message: /4194304 blocks/,
  })
})

t.test('a million blocks take 16 bytes each, and count against memlimit', async (t) => {
  const source = withBlocks(1e6, 40_000, 100_000)
  await t.rejects(openXz(source, { memlimit: 8 << 20 }), { code: 'LZMA_MEMLIMIT_ERROR' })
  const file = await openXz(source, { memlimit: 16 << 20 })
  t.equal(file.size, 1e11)
  t.equal(file.streams[0].blockCount, 1e6)
})

t.test('a block beyond 4 GiB in both the file and the data', async (t) => {
  const block = good.subarray(12, -20)
  const whole = forgeStream(block, [
    [2 ** 33, 2 ** 40],
    [good.at(-18)!, 5],
  ])
  const file = await openXz(sparse(whole.subarray(0, 12), 2 ** 33 + whole.length, whole.subarray(12)))
  t.same(file.streams[0].blocks[1], {
    offset: 2 ** 40,
    size: 5,
    compressedOffset: 2 ** 33 + 12,
    compressedSize: block.length,
  })
  t.equal(Buffer.from(await file.read(2 ** 40 + 1, 99)).toString(), 'ello')
})

t.test('many small streams are listed with few reads', async (t) => {
  const source = watchedSource(join(...Array(5000).fill(good)))
  const file = await openXz(source)
  t.equal(file.streams.length, 5000)
  t.ok(source.reads.length < 12, `${source.reads.length} reads`)
  t.equal(Buffer.from(await file.read(0, Infinity)).toString(), 'hello'.repeat(5000))
})

/** A stream of about `length` bytes, whose one block is never read. */
const streamOf = (length: number) => forgeStream(Buffer.alloc(length, 1), [[length, 1]])

async function openOverHttp(t, streams: Uint8Array[]) {
  const server = await serveRanges(t, Buffer.concat(streams))
  let largest = 0
  server.alter = ({ body }) => (largest = Math.max(largest, body.length))
  t.equal((await openXz(server.url)).streams.length, streams.length)
  return { requests: server.requests.length, sent: server.sent, largest }
}

for (const [name, most, streams] of [
  ['1,440 streams in 6.7 MB', 15, Array(1440).fill(streamOf(4620))],
  [
    '1,440 streams of many sizes',
    25,
    Array.from({ length: 1440 }, (_, i) => streamOf(8 + ((i * i * 4) % 9200))),
  ],
  ['200 streams of 100 kB', 15, Array(200).fill(streamOf(100_000))],
] as const) {
  t.test(`${name} are listed with growing ranges`, async (t) => {
    const { requests, largest } = await openOverHttp(t, streams)
    t.ok(requests <= most, `${requests} requests`)
    t.ok(largest <= 4 << 20, `of at most ${largest} bytes`)
  })
}

const [small, large] = [streamOf(200_000), streamOf(1 << 20)]

for (const [name, streams] of Object.entries({
  'one large stream': [large],
  'two large streams': [large, large],
  'a small stream after a large one': [large, small],
  'many large streams': Array(12).fill(large),
  'large and small streams in turn': Array(6).fill([large, small]).flat(),
})) {
  t.test(`no blocks are fetched to list ${name}`, async (t) => {
    const { sent } = await openOverHttp(t, streams)
    t.ok(sent <= 2048 * streams.length + 100, `${sent} bytes`)
  })
}

t.test('a run of small streams wastes at most its own length on the large ones before it', async (t) => {
  const run = Array(100).fill(streamOf(4000))
  const { sent } = await openOverHttp(t, [...Array(8).fill(large), ...run])
  t.ok(sent <= 2 * Buffer.concat(run).length + 8 * 2048, `${sent} bytes`)
})
