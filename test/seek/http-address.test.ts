import { inspect } from 'node:util'
import t from 'tap'
import { compressSync, openXz } from '../../lib/web.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { type Answer, collect, serveRanges, skipPauses } from '../helpers/seek.js'

const plain = textBytes(300_000)
const bytes = compressSync(plain, { preset: 0, blockSize: 50_000 })

const readsRight = async (file, offset: number) =>
  sameBytes(await file.read(offset, 9), plain.subarray(offset, offset + 9))

const redirect = (answer: Answer, location: string) =>
  Object.assign(answer, { status: 302, headers: { location } })

/** A front that redirects to two mirrors in turn. Their ETags differ, and their addresses hold the `ticket`. */
async function serveMirrors(t) {
  const [front, first, second] = await Promise.all([0, 1, 2].map(() => serveRanges(t, bytes)))
  const site = { front, first, second, ticket: 1 }
  front.alter = (answer) =>
    redirect(answer, `${(front.requests.length % 2 ? first : second).url}${site.ticket}`)
  first.alter = (answer, { req }) => req.url === `/${site.ticket}` || (answer.status = 403)
  second.alter = (answer) => (answer.headers.etag = '"2"')
  return site
}

t.test('a redirect that alternates between two mirrors', async (t) => {
  const site = await serveMirrors(t)
  const { front, first, second } = site
  skipPauses(t)
  const file = await openXz(front.url)
  t.ok(await readsRight(file, 200_000))
  t.same([front.requests.length, second.requests.length], [1, 0], 'stays with the first')

  const answerAsUsual = first.alter
  first.alter = (answer) => {
    answer.status = 503
    first.alter = answerAsUsual
  }
  t.ok(await readsRight(file, 150_000))
  t.equal(front.requests.length, 1, 'also after a temporary failure')

  site.ticket++
  t.ok(await readsRight(file, 100_000))
  t.equal(
    front.requests.length,
    3,
    'is followed anew when the address expires, until the version is the same',
  )
  t.ok(await readsRight(file, 50_000))
  t.equal(front.requests.length, 3, 'and the new address is kept')

  first.alter = (answer) => (answer.headers.etag = '"3"')
  await t.rejects(file.read(0, 1), { code: 'LZMA_SOURCE_ERROR', message: /changed the file/ })
  t.equal(front.requests.length, 7, 'gives up when no mirror has the version')
})

const namesSeen = ({ requests }, names: string[]) =>
  names.filter((name) => requests.some(({ headers }) => headers[name]))

t.test("the caller's credentials stay with the URL's origin", async (t) => {
  const site = await serveMirrors(t)
  skipPauses(t)
  const headers = { cookie: 'a=1', 'x-api-key': 'key', 'user-agent': 'tester' }
  const file = await openXz(site.front.url.href.replace('//', '//ann:secret@'), { headers })
  site.ticket++
  t.ok(await readsRight(file, 0))
  const secrets = ['authorization', 'cookie', 'x-api-key']
  t.same(namesSeen(site.front, secrets), secrets)
  t.ok(site.first.requests.length > 0 && site.second.requests.length > 0, 'both mirrors were asked')
  t.same([...namesSeen(site.first, secrets), ...namesSeen(site.second, secrets)], [])
  t.ok(site.first.requests.every(({ headers }) => headers['user-agent'] === 'tester'))
})

t.test('a redirect within the origin keeps the credentials', async (t) => {
  const server = await serveRanges(t, bytes)
  server.alter = (answer, { req }) => req.url === '/' && redirect(answer, 'moved')
  t.ok(await readsRight(await openXz(server.url, { headers: { authorization: 'token' } }), 0))
  t.same(
    server.requests.map(({ url, headers }) => `${url} ${headers.authorization}`),
    ['/ token', '/moved token', '/moved token', '/moved token'],
  )
})

t.test("the caller's fetch, which may add credentials, is not sent to a mirror", async (t) => {
  const { front, first, second } = await serveMirrors(t)
  skipPauses(t)
  const file = await openXz(front.url, {
    fetch: (url, init) => fetch(url, { ...init, headers: { ...init.headers, authorization: 'token' } }),
  })
  t.ok(sameBytes(await collect(file.stream()), plain))
  t.ok(first.requests.length > 0, 'a mirror was asked')
  t.same(
    [front, first, second].map((server) => namesSeen(server, ['authorization'])),
    [['authorization'], [], []],
  )
})

t.test('redirects that cannot be followed', async (t) => {
  const server = await serveRanges(t, bytes)
  const withLogin = server.url.href.replace('//', '//ann:secret@')
  for (const [location, requests] of [
    ['/', 21],
    ['data:,', 1],
    ['http://[', 1],
    [withLogin, 1],
  ] as const) {
    server.requests.length = 0
    server.alter = (answer) => redirect(answer, location)
    await t.rejects(openXz(server.url), { code: 'LZMA_SOURCE_ERROR', message: /redirects/ }, location)
    t.equal(server.requests.length, requests)
  }
})

t.test('a user and a password in the URL', async (t) => {
  const server = await serveRanges(t, bytes)
  const url = server.url.href.replace('//', '//ann:secret@')
  const sent = async (options) => {
    await openXz(url, options)
    return server.requests.at(-1)!.headers.authorization
  }
  t.equal(await sent({}), `Basic ${btoa('ann:secret')}`)
  t.equal(await sent({ fetch }), `Basic ${btoa('ann:secret')}`)
  t.equal(await sent({ headers: { Authorization: 'token' } }), 'token', 'yield to a header')
})

t.test('no error shows a password', async (t) => {
  const server = await serveRanges(t, bytes)
  server.alter = (_answer, response) => response.socket!.resetAndDestroy()
  skipPauses(t)
  const url = server.url.href.replace('//', '//ann:secret@')
  const invalid = 'http://ann:secret@127.0.0.1:port/'
  for (const [source, options, code] of [
    [url, {}, 'LZMA_SOURCE_ERROR'],
    [url, { fetch }, 'LZMA_SOURCE_ERROR'],
    [invalid, {}, 'LZMA_PROG_ERROR'],
    [invalid, { fetch }, 'LZMA_PROG_ERROR'],
    [server.url, { headers: { authorization: 'a\nsecret' } }, 'LZMA_OPTIONS_ERROR'],
  ] as const) {
    const error = await openXz(source, options).catch((error) => error)
    t.equal(error.code, code)
    t.notMatch(inspect(error, { depth: Infinity }), /secret/)
  }
})

t.test('a blob: URL', async (t) => {
  const url = URL.createObjectURL(new Blob([bytes]))
  t.ok(sameBytes(await collect((await openXz(url)).stream()), plain))
  URL.revokeObjectURL(url)
  skipPauses(t)
  await t.rejects(openXz(url), { code: 'LZMA_SOURCE_ERROR' })
})
