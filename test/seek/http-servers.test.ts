import { join } from 'node:path'
import { Readable } from 'node:stream'
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'
import t from 'tap'
import { download } from '../../lib/seek/http-download.js'
import { compressSync, openXz } from '../../lib/web.js'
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
import { emptyFolder, runIn } from '../helpers/packed.js'
import { collect, skipPauses } from '../helpers/seek.js'
import { root } from '../helpers/shared.js'
import { needsToolbox, NODE_22, NODE_24, toolbox } from '../helpers/toolbox.js'

const plain = textBytes(300_000)
const bytes = compressSync(plain, { preset: 0, blockSize: 50_000 })

const labelled =
  (encoding: string): Fault =>
  ({ headers }) =>
    (headers['content-encoding'] = encoding)

const gzipIfAllowed: Fault = (answer, { req }) => {
  if (!req.headers['accept-encoding']?.includes('gzip')) return
  Object.assign(answer, { status: 200, headers: { 'content-encoding': 'gzip' }, body: gzipSync(bytes) })
}

/** Redirects to `location`, in which each character is one byte, and has the file only at `path`. */
const movedTo =
  (location: string, path: string): Fault =>
  (answer, { req }) => {
    if (req.url !== path)
      Object.assign(answer, { status: req.url === '/' ? 302 : 404, headers: { location } })
  }
const raw = (text: string) => Buffer.from(text).toString('latin1')

const spellsRange =
  (from: string, to: string): Fault =>
  ({ headers }) =>
    (headers['content-range'] &&= headers['content-range'].replace(from, to))

const servers: Record<string, Fault> = {
  ...Object.fromEntries(
    ['xz', 'x-xz', '', 'Identity', 'aws-chunked', 'UTF-8', 'identity, xz'].map((encoding) => [
      `Content-Encoding "${encoding}"`,
      labelled(encoding),
    ]),
  ),
  'gzip for those who accept it': gzipIfAllowed,
  'a Location in raw UTF-8': movedTo(raw('/é/日本?ü'), encodeURI('/é/日本?ü')),
  'a Location in raw UTF-8, within Latin-1': movedTo(raw('/é'), '/%C3%A9'),
  'a Location with escapes, a space and a fragment': movedTo('/%C3%A9 %25#part', '/%C3%A9%20%25'),
  'a Content-Range with an equals sign': spellsRange(' ', '='),
  'a Content-Range without its unit': spellsRange('bytes ', ''),
  'an ETag that is sometimes weak': ({ headers }, { req }) =>
    req.headers.range?.startsWith('bytes=0-') === false || (headers.etag = 'W/"1"'),
}

/** The first plain request is dropped midway, so that a download needs a range too. */
async function serveAs(t, alter: Fault) {
  const server = await serveFile(t, bytes)
  const faults = [dropAfter(20_000)]
  server.alter = (answer, response) => {
    alter(answer, response)
    if (answer.status === 200 && !response.req.headers.range) faults.shift()?.(answer, response)
  }
  return server
}

async function assertBothRead(t, url: string, options = {}) {
  t.ok(sameBytes(await collect((await openXz(url, options)).stream()), plain), 'openXz')
  t.ok(sameBytes(await collect((await download(url, options, undefined)).chunks), bytes), 'download')
}

for (const [name, alter] of Object.entries(servers)) {
  t.test(`a server with ${name}`, async (t) => assertBothRead(t, (await serveAs(t, alter)).url))
}

t.test('a server with a Location in raw Latin-1', async (t) =>
  assertBothRead(t, (await serveAs(t, movedTo('/é', '/%E9'))).url),
)

for (const [name, [program, ...args]] of Object.entries({
  'Node 22': [NODE_22],
  'Node 24': [NODE_24],
  Bun: ['@oven/bun-linux-x64/bin/bun', '--no-install'],
  Deno: ['@deno/linux-x64-glibc/deno', 'run', '--allow-net=127.0.0.1', '--no-lock'],
})) {
  t.test(`the same servers, and the fetch of ${name}`, needsToolbox(program), async (t) => {
    const urls = {}
    for (const [name, alter] of Object.entries(servers)) urls[name] = (await serveAs(t, alter)).url
    const contents = `
      import { download } from './lib/seek/http-download.js'
      import { openUrl } from './lib/seek/http-source.js'
      const { signal } = new AbortController()
      async function read(url) {
        const { size, read } = await openUrl(url, {}, signal)
        const chunks = []
        for await (const chunk of (await download(url, {}, signal)).chunks) chunks.push(chunk)
        const whole = new Uint8Array(await new Blob(chunks).arrayBuffer())
        return [size, whole.length, ...(await read(50_000, 4, { signal })), ...whole.subarray(50_000, 50_004)].join()
      }
      const entries = Object.entries(${JSON.stringify(urls)}).map(async ([name, url]) => [name, await read(url).catch(String)])
      console.log(JSON.stringify(Object.fromEntries(await Promise.all(entries))))`
    const folder = emptyFolder(t)
    const outfile = join(folder, 'main.mjs')
    buildSync({ stdin: { contents, resolveDir: root }, bundle: true, format: 'esm', outfile })
    const { stdout, stderr } = await runIn(folder, toolbox(program), ...args, outfile)
    const sample = bytes.subarray(50_000, 50_004)
    const expected = [bytes.length, bytes.length, ...sample, ...sample].join()
    t.same(
      JSON.parse(stdout || '0'),
      Object.fromEntries(Object.keys(urls).map((name) => [name, expected])),
      stderr,
    )
  })
}

for (const [encoding, encode] of Object.entries({
  GZIP: gzipSync,
  'x-gzip': gzipSync,
  deflate: deflateSync,
  br: brotliCompressSync,
  'xz, gzip': gzipSync,
})) {
  t.test(`a range with the content encoding ${encoding} is refused`, async (t) => {
    const server = await serveAs(t, (answer, response) => {
      if (answer.status !== 206) return
      labelled(encoding)(answer, response)
      answer.body = encode(answer.body)
    })
    const refusal = { code: 'LZMA_SOURCE_ERROR', message: /applied the content encoding/ }
    await t.rejects(openXz(server.url), refusal)
    await t.rejects(openXz(server.url, { fetch }), refusal)
    await t.rejects(collect((await download(server.url, {}, undefined)).chunks), refusal)
  })
}

/** Like node-fetch, it accepts gzip unless told otherwise, and gives a Node stream. */
async function nodeFetch(url: string, init) {
  const response = await fetch(url, { headers: { 'accept-encoding': 'gzip', ...init.headers } })
  return { status: response.status, headers: response.headers, body: Readable.fromWeb(response.body!) }
}

t.test('a fetch whose body is a Node stream', async (t) => {
  await assertBothRead(t, (await serveAs(t, gzipIfAllowed)).url, { fetch: nodeFetch })

  const server = await serveFile(t, bytes)
  server.alter = stopAfter(1)
  for await (const chunk of (await download(server.url, { fetch: nodeFetch }, undefined)).chunks) {
    t.equal(chunk.length, 1)
    break
  }
  await t.resolves(server.closed[0], 'is destroyed when it is no longer needed')
})

t.test('a fetch without streams', async (t) => {
  await assertBothRead(t, (await serveFile(t, bytes)).url, {
    async fetch(url: string, init) {
      const response = await fetch(url, init)
      return { status: response.status, headers: response.headers, arrayBuffer: () => response.arrayBuffer() }
    },
  })
})

t.test('a fetch that signs its headers sees them arrive unchanged', async (t) => {
  const server = await serveAs(t, (answer, { req: { headers } }) => {
    const signed = Object.entries(JSON.parse(headers.signature as string))
    if (signed.some(([name, value]) => headers[name] !== value)) answer.status = 403
  })
  await assertBothRead(t, server.url, {
    fetch: (url, { headers }) => fetch(url, { headers: { ...headers, signature: JSON.stringify(headers) } }),
  })
})

for (const [name, fault] of Object.entries({
  'never answers': neverAnswer,
  'stops in the body': stopAfter(5),
})) {
  /** An open file. `outwait` lets the limit run out on each of its next `count` requests. */
  async function prepare(t) {
    const server = await serveFile(t, bytes)
    let answers = 0
    const fetchAndCount = (url, init) => fetch(url, init).then((response) => (answers++, response))
    const file = await openXz(server.url, { fetch: fetchAndCount })
    answers = server.requests.length = server.closed.length = 0
    const limit = mockSilenceLimit(t)
    const pauses = skipPauses(t)
    async function outwait(count: number) {
      for (let i = 1; i <= count; i++) {
        await until(() => (fault === neverAnswer ? server.requests.length : answers) === i)
        limit.expire()
        await server.closed[i - 1]
      }
    }
    return { server, file, limit, pauses, outwait }
  }

  t.test(`a server that once ${name} is asked again after 30 seconds`, async (t) => {
    const { server, file, limit, pauses, outwait } = await prepare(t)
    server.meet(fault)
    const [read] = await Promise.all([file.read(0, 9), outwait(1)])
    t.ok(sameBytes(read, plain.subarray(0, 9)))
    t.same([pauses, limit.running.size], [[250], 0])
  })

  t.test(`a server that always ${name} fails the read`, async (t) => {
    const { server, file, limit, outwait } = await prepare(t)
    server.alter = fault
    const message = 'The server sent nothing for 30 seconds'
    await Promise.all([t.rejects(file.read(0, 9), { code: 'LZMA_SOURCE_ERROR', message }), outwait(4)])
    t.same([server.requests.length, limit.running.size], [4, 0])
  })
}

t.test('an answer that comes after its request was given up is cancelled', async (t) => {
  const controller = new AbortController()
  const cancelled = new Promise((cancel) => {
    async function lateFetch() {
      controller.abort(new Error('enough'))
      await null
      return new Response(new ReadableStream({ cancel }))
    }
    void t.rejects(openXz('file', { fetch: lateFetch, signal: controller.signal }), { message: 'enough' })
  })
  await t.resolves(cancelled)
})
