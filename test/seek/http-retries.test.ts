import t from 'tap'
import { compressSync, openXz } from '../../lib/web.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { type Answer, collect, serveRanges, skipPauses } from '../helpers/seek.js'

const plain = textBytes(300_000)
const bytes = compressSync(plain, { preset: 0, blockSize: 50_000 })

const refuse =
  (status: number, headers = {}) =>
  (answer: Answer) =>
    Object.assign(answer, { status, headers })

/** An open file whose server meets the next requests with `faults`, one each. */
async function openBefore(t, ...faults: ((answer: Answer, response) => unknown)[]) {
  const server = await serveRanges(t, bytes)
  const file = await openXz(server.url)
  server.requests.length = 0
  server.alter = (answer, response) => faults.shift()?.(answer, response)
  return { server, file }
}

const breakOff = (answer: Answer, response) =>
  response.writeHead(206, answer.headers).write(answer.body.subarray(0, 999), () => response.destroy())

for (const [name, fault] of Object.entries({
  ...Object.fromEntries([408, 429, 500, 502, 503, 504].map((status) => [`status ${status}`, refuse(status)])),
  'a reset before the answer': (_answer, response) => response.socket.resetAndDestroy(),
  'a connection that closes in the answer': breakOff,
  'an answer that ends early': (answer: Answer) => (answer.body = answer.body.subarray(0, 999)),
})) {
  t.test(`a read outlasts ${name}`, async (t) => {
    const { file } = await openBefore(t, fault)
    const pauses = skipPauses(t)
    t.ok(sameBytes(await collect(file.stream()), plain))
    t.same(pauses, [250])
  })
}

t.test('there are three retries, with growing pauses', async (t) => {
  const { server, file } = await openBefore(t, ...Array(9).fill(refuse(503)))
  const pauses = skipPauses(t)
  await t.rejects(file.read(0, 1), { code: 'LZMA_SOURCE_ERROR', message: /status 503/ })
  t.same([server.requests.length, pauses], [4, [250, 500, 1000]])
})

t.test('a retry takes nothing from a changed file', async (t) => {
  const { server, file } = await openBefore(t, breakOff, (answer) => (answer.headers.etag = '"2"'))
  skipPauses(t)
  await t.rejects(file.read(0, 1), { message: /changed the file/ })
  t.equal(server.requests.length, 2)
})

t.test('Retry-After sets the pause', async (t) => {
  const values = ['7', new Date(Date.now() + 29_000).toUTCString(), 'soon']
  const { file } = await openBefore(t, ...values.map((value) => refuse(429, { 'retry-after': value })))
  const pauses = skipPauses(t)
  t.same(await file.read(0, 1), new Uint8Array([plain[0]]))
  t.same([pauses[0], pauses[2]], [7000, 1000])
  t.ok(pauses[1] > 9000 && pauses[1] <= 29_000, `${pauses[1]} ms until the date`)
})

for (const [name, fault] of [
  ['a Retry-After of more than 30 seconds', refuse(503, { 'retry-after': '31' })],
  ['status 404', refuse(404)],
] as const) {
  t.test(`no retry after ${name}`, async (t) => {
    const { server, file } = await openBefore(t, fault)
    await t.rejects(file.read(0, 1), { code: 'LZMA_SOURCE_ERROR', message: /answered with status/ })
    t.equal(server.requests.length, 1)
  })
}

t.test('an abort ends the pause and clears its timer', async (t) => {
  const { server, file } = await openBefore(t, refuse(503, { 'retry-after': '29' }))
  const controller = new AbortController()
  const { setTimeout } = globalThis
  t.teardown(() => void (globalThis.setTimeout = setTimeout))
  let timer
  globalThis.setTimeout = ((task, ms, ...rest) => {
    if (ms !== 29_000) return setTimeout(task, ms, ...rest)
    queueMicrotask(() => controller.abort(new Error('enough')))
    return (timer = setTimeout(task, ms))
  }) as typeof setTimeout
  const cleared = t.capture(globalThis, 'clearTimeout', clearTimeout)
  await t.rejects(file.read(0, 1, { signal: controller.signal }), { message: 'enough' })
  await file.close()
  t.ok(timer && cleared.args().some(([argument]) => argument === timer))
  t.equal(server.requests.length, 1)
})
