import { getEventListeners } from 'node:events'
import { inspect } from 'node:util'
import { gzipSync } from 'node:zlib'
import t from 'tap'
import { download } from '../../lib/seek/http-download.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import {
  dropAfter,
  type Fault,
  mockSilenceLimit,
  neverAnswer,
  serveFile,
  stopAfter,
  until,
} from '../helpers/http.js'
import { collect, skipPauses } from '../helpers/seek.js'

const bytes = textBytes(2_000_000)
const failure = (message: RegExp) => ({ code: 'LZMA_SOURCE_ERROR', message })
const get = async (url: string, options = {}, signal?: AbortSignal) =>
  collect((await download(url, options, signal)).chunks)
const rangesOf = ({ requests }) => requests.map(({ headers }) => headers.range)

const all =
  (...faults: Fault[]): Fault =>
  (answer, response) =>
    faults.forEach((fault) => fault(answer, response))
const without =
  (name: string): Fault =>
  ({ headers }) =>
    delete headers[name]
const withHeader =
  (name: string, value: string): Fault =>
  ({ headers }) =>
    (headers[name] = value)
const withStatus =
  (status: number): Fault =>
  (answer) =>
    (answer.status = status)
const gzipped: Fault = (answer) => {
  answer.body = gzipSync(answer.body, { level: 1 })
  Object.assign(answer.headers, { 'content-encoding': 'gzip', 'content-length': `${answer.body.length}` })
}
const drop = dropAfter(300_000)
const unsized = without('content-length')

t.test('one plain request', async (t) => {
  const server = await serveFile(t, bytes)
  const { signal } = new AbortController()
  const { size, chunks } = await download(server.url, { headers: { a: '1', range: 'bytes=5-' } }, signal)
  t.equal(size, bytes.length)
  t.ok(sameBytes(await collect(chunks), bytes))
  t.same(rangesOf(server), [undefined])
  t.match(server.requests[0].headers, { a: '1', 'accept-encoding': /^identity$/ })
  t.same(getEventListeners(signal, 'abort'), [])
  t.equal((await collect(chunks)).length, 0, 'a second iteration is empty')
})

for (const [name, content, alter, size] of [
  ['an empty file', bytes.subarray(0, 0), () => {}, 0],
  ['no Content-Length', bytes, unsized, undefined],
  ['a content encoding that fetch undoes', bytes, gzipped, undefined],
  ['status 203', bytes, withStatus(203), bytes.length],
] as const) {
  t.test(name, async (t) => {
    const server = await serveFile(t, content)
    Object.assign(server, { alter, hasRanges: false })
    const file = await download(server.url, {}, undefined)
    t.equal(file.size, size)
    t.ok(sameBytes(await collect(file.chunks), content))
  })
}

for (const [name, alter] of Object.entries({
  'an ETag': () => {},
  'a date': all(without('etag'), withHeader('last-modified', 'Mon, 01 Jan 2024 00:00:00 GMT')),
  'only a size': without('etag'),
  'only an ETag': unsized,
  'Connection: close': withHeader('connection', 'close'),
})) {
  t.test(`a download with ${name} outlasts more drops than there are retries`, async (t) => {
    const server = await serveFile(t, bytes)
    server.alter = all(alter, drop)
    skipPauses(t)
    t.ok(sameBytes(await get(server.url), bytes))
    t.ok(server.requests.length >= 7 && rangesOf(server).slice(1).every(Boolean))
  })
}

t.test('progress brings back all three retries', async (t) => {
  const server = await serveFile(t, bytes)
  const busy = Array(3).fill(withStatus(503))
  server.meet(...busy, drop, ...busy, drop, ...busy)
  const pauses = skipPauses(t)
  t.ok(sameBytes(await get(server.url), bytes))
  t.same(pauses, Array(3).fill([250, 500, 1000]).flat())
})

t.test('without progress, the retries run out', async (t) => {
  const server = await serveFile(t, bytes)
  server.meet(drop, ...Array(9).fill(dropAfter(0)))
  skipPauses(t)
  await t.rejects(get(server.url), failure(/broke off|could not be reached/))
  t.equal(server.requests.length, 5)
})

/** A `fetch` that gives these answers in turn, and lists the ranges that it was asked for. */
function fetchOf(...answers: [body: string, status: number, headers: object][]) {
  const ranges: string[] = []
  const fetch = async (_url, { headers: { range } }) => {
    const [body, status, headers] = answers[ranges.push(range) - 1]
    return new Response(body, { status, headers: { etag: '"1"', ...headers } })
  }
  return { fetch, ranges }
}

t.test('a body that ends before its stated length is a drop, and so is a shortened range', async (t) => {
  const { fetch, ranges } = fetchOf(
    ['ab', 200, { 'content-length': 8 }],
    ['c', 206, { 'content-range': 'bytes 2-7/8' }],
    ['de', 206, { 'content-range': 'bytes 3-4/8' }],
    ['fgh', 206, { 'content-range': 'bytes 5-7/8' }],
  )
  t.equal(String(await get('file', { fetch })), 'abcdefgh')
  t.same(ranges, [undefined, 'bytes=2-', 'bytes=3-', 'bytes=5-'])
})

t.test('a body that is longer than stated, or a range that starts elsewhere', async (t) => {
  await t.rejects(get('file', fetchOf(['abc', 200, { 'content-length': 2 }])), failure(/more bytes than/))
  const options = fetchOf(['a', 200, { 'content-length': 3 }], ['c', 206, { 'content-range': 'bytes 2-2/3' }])
  await t.rejects(get('file', options), failure(/when asked for 1-2/))
})

t.test('a drop after the last byte of a file of unknown size', async (t) => {
  const server = await serveFile(t, bytes.subarray(0, 100))
  server.meet(all(unsized, stopAfter(100)))
  const chunks = (await download(server.url, {}, undefined)).chunks[Symbol.asyncIterator]()
  t.equal((await chunks.next()).value.length, 100)
  server.requests[0].socket.destroy()
  t.same(await chunks.next(), { done: true, value: undefined })
  t.same(rangesOf(server), [undefined, 'bytes=99-'])
})

for (const [name, hasRanges, first, second] of [
  ['ETag', true, drop, withHeader('etag', '"2"')],
  ['size', true, drop, ({ headers }) => (headers['content-range'] += '0')],
  ['status 416', true, drop, withStatus(416)],
  ['ETag, without ranges', false, drop, withHeader('etag', '"2"')],
  [
    'early end, without ranges',
    false,
    all(unsized, drop),
    all(unsized, (a) => (a.body = bytes.subarray(0, 1))),
  ],
] as const) {
  t.test(`a changed file is noticed by its ${name}`, async (t) => {
    const server = await serveFile(t, bytes)
    server.hasRanges = hasRanges
    server.meet(first, second)
    await t.rejects(get(server.url), failure(/changed the file/))
  })
}

t.test('after a drop, a server without ranges', async (t) => {
  const server = await serveFile(t, bytes)
  server.hasRanges = false
  skipPauses(t)
  server.meet(drop, dropAfter(100_000), dropAfter(900_000))
  t.ok(sameBytes(await get(server.url), bytes), 'is read again if it has a validator')
  server.meet(all(without('etag'), drop), without('etag'))
  await t.rejects(get(server.url), failure(/broke off its answer, and ignores range/), 'and else refused')
  server.alter = drop
  await t.rejects(get(server.url), failure(/broke off/), 'is given up if it never gets further')
})

t.test('a file with neither a size nor a validator is not resumed', async (t) => {
  const server = await serveFile(t, bytes)
  server.alter = all(unsized, without('etag'), drop)
  await t.rejects(get(server.url), failure(/broke off/))
  t.equal(server.requests.length, 1)
})

t.test('an encoded file is read again from its start', async (t) => {
  const server = await serveFile(t, bytes)
  server.meet(all(gzipped, drop), gzipped)
  t.ok(sameBytes(await get(server.url), bytes))
  t.same(rangesOf(server), [undefined, undefined])
})

t.test('a download stays with its mirror, which gets no credentials', async (t) => {
  const [front, mirror] = [await serveFile(t, bytes), await serveFile(t, bytes)]
  front.alter = (answer) => Object.assign(answer, { status: 302, headers: { location: mirror.url } })
  mirror.alter = drop
  const url = front.url.replace('//', '//ann:secret@')
  skipPauses(t)
  t.ok(sameBytes(await get(url, { headers: { 'x-api-key': 'key' } }), bytes))
  t.match(front.requests, { length: 1, 0: { headers: { authorization: /^Basic/, 'x-api-key': 'key' } } })
  t.notOk(mirror.requests.some(({ headers }) => headers.authorization || headers['x-api-key']))
})

t.test('no error shows a password or a query', async (t) => {
  const server = await serveFile(t, bytes)
  skipPauses(t)
  for (const alter of [withStatus(404), dropAfter(0), (_answer, { socket }) => socket.resetAndDestroy()]) {
    server.alter = alter
    const error = await get(`${server.url.replace('//', '//ann:secret@')}?secret`).catch((error) => error)
    t.equal(error.code, 'LZMA_SOURCE_ERROR')
    t.notMatch(inspect(error, { depth: Infinity }), /secret/)
  }
})

t.test('a silent server is asked again', async (t) => {
  const server = await serveFile(t, bytes)
  server.meet(neverAnswer, stopAfter(100))
  const limit = mockSilenceLimit(t)
  const started = download(server.url, {}, undefined)
  await until(() => server.requests.length)
  limit.expire()
  const { chunks } = await started
  const { value: first } = await chunks[Symbol.asyncIterator]().next()
  const rest = collect(chunks)
  limit.expire()
  t.ok(sameBytes(Buffer.concat([first, await rest]), bytes))
  t.same(rangesOf(server), [undefined, undefined, 'bytes=100-'])
  await Promise.all(server.closed)
})

t.test('a slow consumer holds the server back, and is no stall', async (t) => {
  const server = await serveFile(t, new Uint8Array(64 << 20))
  const limit = mockSilenceLimit(t)
  const { chunks } = await download(server.url, {}, undefined)
  let length = (await chunks[Symbol.asyncIterator]().next()).value.length
  await new Promise((resolve) => setTimeout(resolve, 200))
  t.equal(limit.running.size, 0, 'no clock runs')
  t.ok(server.requests[0].socket.writableLength > 0, 'the server has not got rid of the file')
  for await (const chunk of chunks) length += chunk.length
  t.same([length, server.requests.length], [64 << 20, 1])
})

const ignoringSignal = (url, init) => fetch(url, { ...init, signal: undefined })

for (const [name, options] of Object.entries({ fetch: {}, 'a deaf fetch': { fetch: ignoringSignal } })) {
  for (const moment of ['before the first read', 'between reads', 'in a read']) {
    for (const way of ['return', 'abort']) {
      t.test(`${way} ${moment} releases the connection of ${name}`, async (t) => {
        const server = await serveFile(t, bytes)
        server.alter = stopAfter(1)
        const controller = new AbortController()
        const chunks = (await download(server.url, options, controller.signal)).chunks[Symbol.asyncIterator]()
        if (moment !== 'before the first read') await chunks.next()
        const pending = moment === 'in a read' ? chunks.next().catch((error) => error) : undefined
        if (way === 'return') await chunks.return!()
        else controller.abort(new Error('enough'))
        await server.closed[0]
        const outcome = await (pending ?? chunks.next().catch((error) => error))
        t.match(outcome, way === 'return' ? { done: true } : { message: 'enough' })
        t.same([server.requests.length, getEventListeners(controller.signal, 'abort')], [1, []])
      })
    }
  }
}

t.test('an abort before the answer', async (t) => {
  const server = await serveFile(t, bytes)
  await t.rejects(download(server.url, {}, AbortSignal.abort(new Error('early'))), { message: 'early' })
  const controller = new AbortController()
  server.alter = (...both) => (controller.abort(new Error('enough')), neverAnswer(...both))
  await t.rejects(download(server.url, {}, controller.signal), { message: 'enough' })
  await server.closed[0]
  t.equal(server.requests.length, 1)
})
