import { gzipSync } from 'node:zlib'
import t from 'tap'
import { compressSync, openXz } from '../../lib/web.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { type Answer, collect, serveRanges, skipPauses } from '../helpers/seek.js'

const plain = textBytes(3 << 20)
const bytes = compressSync(plain, { preset: 0, blockSize: 256 << 10 })

t.test('100 bytes from the middle cost the index and one block', async (t) => {
  const server = await serveRanges(t, bytes)
  const file = await openXz(server.url)
  t.ok(sameBytes(await file.read(1_400_000, 100), plain.subarray(1_400_000, 1_400_100)))
  t.equal(server.requests.length, 3)
  const extra = server.sent - file.streams[0].blocks[5].compressedSize
  t.ok(extra < 2100, `${extra} bytes besides the block`)
  t.ok(sameBytes(await collect(file.stream()), plain))
  t.equal(server.requests.length, 4, 'twelve blocks come in one request')
})

t.test("the caller's headers and fetch", async (t) => {
  const server = await serveRanges(t, bytes)
  const file = await openXz('/file.xz', {
    headers: { 'x-one': '1' },
    fetch: (url, init) =>
      fetch(new URL(url, server.url), { ...init, headers: { ...init.headers, 'x-two': '2' } }),
  })
  await file.read(0, 1)
  t.same(
    server.requests.map(({ url, headers }) => `${url} ${headers['x-one']} ${headers['x-two']}`),
    Array(3).fill('/file.xz 1 2'),
  )
})

const setRange = (answer: Answer, from: RegExp, to: string) =>
  (answer.headers['content-range'] = answer.headers['content-range']!.replace(from, to))

const faults: [string, RegExp, (answer: Answer, response) => unknown][] = [
  ['ignores ranges', /ignores range/, (a) => Object.assign(a, { status: 200, headers: {}, body: bytes })],
  ['has no such file', /status 404/, (a) => (a.status = 404)],
  ['answers short', /sent only/, (a) => (a.body = a.body.subarray(1))],
  ['answers long', /more than the range/, (a) => (a.body = bytes)],
  ['sends another range', /when asked for/, (a) => setRange(a, /\d+/, '1')],
  ['sends a longer range', /when asked for/, (a) => setRange(a, /-/, '-1')],
  ['hides the size', /no Content-Range/, (a) => setRange(a, /\d+$/, '*')],
  [
    'encodes the content',
    /content encoding gzip/,
    (a) =>
      Object.assign(a, { headers: { ...a.headers, 'content-encoding': 'gzip' }, body: gzipSync(a.body) }),
  ],
  [
    'drops the connection',
    /broke off|could not be reached/,
    (a, response) =>
      response.writeHead(206, a.headers).write(a.body.subarray(0, 5), () => response.destroy()),
  ],
]

for (const [name, message, alter] of faults) {
  t.test(`a server that ${name}`, async (t) => {
    const server = await serveRanges(t, bytes)
    const file = await openXz(server.url)
    server.alter = alter
    skipPauses(t)
    await t.rejects(openXz(server.url), { code: 'LZMA_SOURCE_ERROR', message }, 'at opening')
    await t.rejects(file.read(500_000, 9), { code: 'LZMA_SOURCE_ERROR', message }, 'at a read')
    server.alter = () => {}
    t.ok(sameBytes(await file.read(500_000, 9), plain.subarray(500_000, 500_009)), 'which can be repeated')
  })
}

const dated = (date: string) => (a: Answer) =>
  (a.headers = { 'content-range': a.headers['content-range'], 'last-modified': date })

for (const [name, before, after] of [
  ['ETag', () => {}, (a: Answer) => (a.headers.etag = '"2"')],
  ['Last-Modified', dated('Mon, 01 Jan 2024 00:00:00 GMT'), dated('Tue, 02 Jan 2024 00:00:00 GMT')],
  ['size', () => {}, (a: Answer) => setRange(a, /$/, '0')],
  ['status 416', () => {}, (a: Answer) => (a.status = 416)],
] as const) {
  t.test(`a changed file is noticed by its ${name}`, async (t) => {
    const server = await serveRanges(t, bytes)
    server.alter = before
    const file = await openXz(server.url)
    server.alter = after
    await t.rejects(file.read(0, 1), { code: 'LZMA_SOURCE_ERROR', message: /changed the file/ })
  })
}

t.test('an abort ends a request that stalls', async (t) => {
  const server = await serveRanges(t, bytes)
  const file = await openXz(server.url)
  const controller = new AbortController()
  const dropped = new Promise((resolve) => {
    server.alter = (answer, response) =>
      response
        .on('close', resolve)
        .writeHead(206, answer.headers)
        .write('x', () => controller.abort(new Error('enough')))
  })
  await t.rejects(file.read(0, 1, { signal: controller.signal }), { message: 'enough' })
  await dropped
})

t.test('a server that answers 200 when the range is the whole file', async (t) => {
  for (const [content, outcome] of [
    [compressSync('tiny'), 'tiny'],
    [bytes.subarray(0, 18), 'LZMA_BUF_ERROR'],
  ] as const) {
    const server = await serveRanges(t, content)
    server.alter = (a) => a.body.length === content.length && Object.assign(a, { status: 200, headers: {} })
    const read = async () => String(await collect((await openXz(server.url)).stream()))
    t.equal(await read().catch(({ code }) => code), outcome)
  }
})

t.test('a server that sends only the first part of a range', async (t) => {
  const server = await serveRanges(t, bytes)
  server.alter = (answer) => {
    const start = parseInt(answer.headers['content-range']!.slice('bytes '.length))
    answer.body = answer.body.subarray(0, start < 50 ? 7 : 50_000)
    setRange(answer, /-\d+/, `-${start + answer.body.length - 1}`)
  }
  const file = await openXz(server.url)
  t.ok(sameBytes(await collect(file.stream()), plain), 'is asked for the rest')

  const shorten = server.alter
  let parts = 0
  server.alter = (answer, response) => {
    shorten(answer, response)
    if (++parts > 1) answer.headers.etag = '"2"'
  }
  await t.rejects(file.read(0, 1 << 20), { message: /changed the file/ }, 'which must be of the same version')

  server.alter = (answer) => {
    answer.body = answer.body.subarray(0, 0)
    const start = parseInt(answer.headers['content-range']!.slice('bytes '.length))
    setRange(answer, /-\d+/, `-${start - 1}`)
  }
  await t.rejects(file.read(0, 1 << 20), { message: /when asked for/ }, 'and may not be empty')
})

for (const [status, range] of [[200], [416], [416, 'bytes */0'], [206, 'bytes 0--1/0']] as const) {
  t.test(`an empty file, with status ${status} and ${range ?? 'no Content-Range'}`, async (t) => {
    const server = await serveRanges(t, new Uint8Array(0))
    server.alter = (a) => Object.assign(a, { status, headers: range ? { 'content-range': range } : {} })
    await t.rejects(openXz(server.url), { code: 'LZMA_BUF_ERROR', message: 'The input is empty' })
  })
}
