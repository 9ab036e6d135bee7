import { createHash } from 'node:crypto'
import { getEventListeners } from 'node:events'
import { createReadStream } from 'node:fs'
import { join } from 'node:path'
import { PassThrough, Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import t from 'tap'
import { Sha512 } from '../../lib/checks/sha512.js'
import { readTar, type TarEntry } from '../../lib/tar.js'
import { cut, cutRandomly, randomBytes, sameBytes } from '../helpers/data.js'
import { dropAfter, serveFile, stopAfter, until } from '../helpers/http.js'
import { withBadCheck } from '../helpers/smoke.js'
import { sleep, steadyValue } from '../helpers/streams.js'
import { concat, END, entriesOf, header, member, packed, pathsOf, SPARSE_FORMATS } from '../helpers/tar.js'
import { needs } from '../helpers/tools.js'

const noise = randomBytes(300_000)
const tar = concat(member('a', 'h\xc3\xa9'), member('d/'), member('noise', noise), member('z', 'last'), END)
const file = packed(tar)
const PATHS = ['a', 'd/', 'noise', 'z']
const CONTENTS = concat('h\xc3\xa9', noise, 'last')

const isWhole = async (...args: Parameters<typeof entriesOf>) =>
  sameBytes(concat(...(await entriesOf(...args)).map(({ data }) => data)), CONTENTS)
const digestOf = (name: string, encoding: 'hex' | 'base64' | 'base64url', bytes: Uint8Array = file) =>
  `${name}${encoding === 'hex' ? ':' : '-'}${createHash(name).update(bytes).digest(encoding)}`
const firstOf = async (entries: AsyncIterator<TarEntry>): Promise<TarEntry> => (await entries.next()).value

/** A stream of `chunks` that then falls silent, and tells what became of it. */
function watched(chunks: Uint8Array[]) {
  const state = { pulls: 0, isCancelled: false }
  const source = {
    pull: (controller) => void (state.pulls < chunks.length && controller.enqueue(chunks[state.pulls++])),
    cancel: () => void (state.isCancelled = true),
  }
  return Object.assign(state, { stream: new ReadableStream(source, { highWaterMark: 0 }) })
}

t.test('every kind of source', async (t) => {
  const path = join(t.testdir({ 'a.tar.xz': file }), 'a.tar.xz')
  const { url } = await serveFile(t, file)
  async function* throughOneBuffer() {
    const reused = Buffer.alloc(5000)
    for (const piece of cut(file, 5000)) yield reused.subarray(0, Buffer.from(piece).copy(reused))
  }
  const sources: Record<string, [() => unknown, number?]> = {
    bytes: [() => file, file.length],
    'an ArrayBuffer': [() => new Uint8Array(file).buffer, file.length],
    'a DataView': [() => new DataView(new Uint8Array(concat('x', file)).buffer, 1), file.length],
    'a Blob': [() => new Blob([file]), file.length],
    'a Response': [() => fetch(url), file.length],
    'a Response without a length': [() => new Response(file)],
    'a WHATWG stream': [() => new Blob([file]).stream()],
    'a Node stream': [() => createReadStream(path)],
    'a generator that reuses its buffer': [throughOneBuffer],
    'a string': [() => url, file.length],
    'a URL': [() => new URL(url), file.length],
  }
  for (const [name, [source, totalBytes]] of Object.entries(sources)) {
    let progress
    t.ok(await isWhole(await source(), { onProgress: (latest) => (progress = latest) }), name)
    t.strictSame(progress, { bytesRead: file.length, bytesWritten: tar.length, totalBytes })
  }
  t.ok(await isWhole(throughOneBuffer(), { threads: 2 }), 'with threads')
})

t.test('misuse', async (t) => {
  const locked = new Blob([file]).stream()
  locked.getReader()
  const used = new Response(file)
  await used.arrayBuffer()
  for (const source of [
    undefined,
    null,
    5,
    {},
    [file],
    Promise.resolve(file),
    locked,
    used,
    Readable.from([5]),
  ]) {
    await t.rejects(pathsOf(source), { code: 'LZMA_PROG_ERROR' })
  }
  await t.rejects(pathsOf('archive.tar.xz'), { name: 'XzError', message: /URL/ })
  for (const options of [{ maxEntries: -1 }, { joinedArchives: true }, { strip: 1 }, { fetch: 1 }]) {
    t.throws(() => readTar(file, options), { code: 'LZMA_OPTIONS_ERROR' })
  }
})

t.test('content', async (t) => {
  await t.test('is read as text, as a stream, in part, or not at all', async (t) => {
    const entries = readTar(file, { chunkSize: 1000 })
    t.equal(await (await firstOf(entries)).text(), 'hé')
    t.equal((await buffer((await firstOf(entries)).stream())).length, 0)
    const reader = (await firstOf(entries)).stream().getReader()
    const kept = [(await reader.read()).value, (await reader.read()).value]
    t.equal(await (await firstOf(entries)).text(), 'last')
    t.ok(sameBytes(concat(...kept), noise.subarray(0, 2000)), 'the chunks are ours to keep')
    await t.rejects(
      reader.read(),
      { code: 'LZMA_PROG_ERROR', member: 'noise' },
      'the rest is gone, and says so',
    )
    t.same(await pathsOf(file), PATHS)
  })

  await t.test('can be cancelled without harm to the next', async (t) => {
    for await (const entry of readTar(file)) {
      if (entry.path === 'z') t.equal(await entry.text(), 'last')
      else await entry.stream().cancel()
    }
  })

  await t.test('can be read once, and only in its turn', async (t) => {
    const entries = readTar(file)
    const a = await firstOf(entries)
    await a.bytes()
    await t.rejects(a.text(), { code: 'LZMA_PROG_ERROR', message: /only once/, member: 'a' })
    const [directory, late] = [await firstOf(entries), await firstOf(entries)]
    await entries.return!()
    t.throws(() => late.stream(), { code: 'LZMA_PROG_ERROR', message: /before the loop/ })
    t.equal(await directory.text(), '')
  })

  await t.test('need not be awaited inside the loop', async (t) => {
    const reads = []
    for await (const entry of readTar(Readable.from(cut(file, 999)))) {
      reads.push(entry.bytes())
      if (entry.path === 'noise') break
    }
    t.ok(sameBytes(concat(...(await Promise.all(reads)), 'last'), CONTENTS))
  })

  await t.test('that is too large to hold can be streamed', async (t) => {
    const huge = packed(SPARSE_FORMATS['1.0']('huge', 2 ** 52, [3, 4], 'data'), member('z'), END)
    await t.rejects(entriesOf(huge), { code: 'LZMA_MEM_ERROR', message: /stream\(\)/, member: 'huge' })
    const entries = readTar(huge, { chunkSize: 1024 })
    const { value } = await (await firstOf(entries)).stream().getReader().read()
    t.ok(sameBytes(value!, concat('\0\0\0data', Buffer.alloc(1017))))
    t.equal((await firstOf(entries)).path, 'z', 'and its hole costs nothing to skip')
    await entries.return!()
  })
})

t.test('it reads and decodes only as far as the consumer', async (t) => {
  const source = watched([
    packed(header({ name: 'f', size: 1000 * noise.length })),
    ...Array(1000).fill(packed(noise)),
  ])
  const entries = readTar(source.stream)
  await sleep(5)
  t.equal(source.pulls, 0)
  await (await firstOf(entries)).stream().getReader().read()
  t.ok((await steadyValue(() => source.pulls, 50)) <= 5, 'of the source')
  await entries.return!()

  let bytesWritten = 0
  const bomb = concat(
    packed(header({ name: 'f', size: 1 << 30 })),
    ...Array(1024).fill(packed(Buffer.alloc(1 << 20))),
  )
  const before = process.memoryUsage().arrayBuffers
  for await (const entry of readTar(bomb, { onProgress: (progress) => ({ bytesWritten } = progress) })) {
    await entry.stream().getReader().read()
    t.ok((await steadyValue(() => bytesWritten, 50)) <= 2 << 20, 'of a chunk that holds 1 GiB')
    t.ok(process.memoryUsage().arrayBuffers - before < 16 << 20)
    break
  }
})

t.test('the source is let go of', async (t) => {
  const { signal } = new AbortController()
  const exits = {
    'an early exit': async (source) => {
      for await (const entry of readTar(source, { signal })) return entry
    },
    'an error of the archive': (source) => t.rejects(pathsOf(source, { signal, maxEntries: 1 })),
    'an error of onProgress': (source) =>
      t.rejects(pathsOf(source, { signal, onProgress: () => JSON.parse('') }), SyntaxError),
    'an abort before the start': (source) =>
      t.rejects(pathsOf(source, { signal: AbortSignal.abort() }), { name: 'AbortError' }),
    'an abort while a content waits for input': async (source) => {
      const controller = new AbortController()
      const entries = readTar(source, { signal: controller.signal })
      await Promise.all([entries.next(), entries.next()])
      const reading = (await firstOf(entries)).bytes()
      await sleep(5)
      controller.abort(new Error('mine'))
      await t.rejects(reading, { message: 'mine' })
      await t.rejects(entries.next(), { message: 'mine' })
    },
  }
  const start = file.subarray(0, 200_000)
  for (const [name, exit] of Object.entries(exits)) {
    const web = watched([start])
    await exit(web.stream)
    const node = new PassThrough()
    node.write(start)
    await exit(node)
    t.same([web.isCancelled, node.destroyed], [true, true], `after ${name}`)
  }
  await pathsOf(file, { signal })
  t.same(getEventListeners(signal, 'abort'), [])
})

t.test('an error of the source is passed on', async (t) => {
  const missing = readTar(createReadStream(join(t.testdir(), 'missing')))
  await sleep(20)
  await t.rejects(missing.next(), { code: 'ENOENT' }, 'also one from before the iteration')
  const failure = new Error('mine')
  async function* failing() {
    yield file
    throw failure
  }
  t.equal(await pathsOf(failing()).catch((error) => error), failure, 'also one after the last byte')
})

t.test('damage to the .xz file', needs('xz'), async (t) => {
  const damaged = withBadCheck(concat(tar, Buffer.alloc(2 << 20)))
  for (const options of [{}, { joinedArchives: 'ignore' as const }, { threads: 2 }]) {
    await t.rejects(pathsOf(damaged, options), { code: 'LZMA_DATA_ERROR' }, 'the last check counts')
  }
  await t.rejects(pathsOf(file.subarray(0, -1)), { code: 'LZMA_BUF_ERROR' })

  const entries = readTar(file.subarray(0, 200_000))
  await Promise.all([entries.next(), entries.next()])
  const expected = { code: 'LZMA_BUF_ERROR', member: 'noise', message: /^[^']*, in the member 'noise'$/ }
  await t.rejects(buffer((await firstOf(entries)).stream()), expected)
  await t.rejects(entries.next(), expected, 'an error that was caught still fails the loop')
})

t.test('maxEntries and maxOutputLength', async (t) => {
  const code = 'LZMA_OUTPUT_LIMIT_ERROR'
  t.same(await pathsOf(file, { maxEntries: 4, maxOutputLength: tar.length }), PATHS)
  await t.rejects(pathsOf(file, { maxEntries: 3 }), { code, member: 'z', message: /maxEntries of 3/ })
  await t.rejects(pathsOf(file, { maxOutputLength: tar.length - 1 }), { code })
  await t.rejects(readTar(packed(header({ name: 'f', size: 1e9 })), { maxOutputLength: 1e6 }).next(), {
    code,
    member: 'f',
  })
  for (const [name, sparse] of Object.entries(SPARSE_FORMATS)) {
    const holes = packed(sparse('one', 1e6, [0, 4], 'data'), sparse('two', 1e6, [0, 4], 'data'), END)
    t.same(await pathsOf(holes, { maxOutputLength: 2.01e6 }), ['one', 'two'])
    await t.rejects(
      pathsOf(holes, { maxOutputLength: 2e6 }),
      { code, member: 'two' },
      `holes count in ${name}`,
    )
  }
})

t.test('integrity', async (t) => {
  const code = 'LZMA_INTEGRITY_ERROR'
  const other = concat('other')
  async function checkEachDigest(t) {
    for (const name of ['sha256', 'sha384', 'sha512']) {
      for (const encoding of ['hex', 'base64', 'base64url'] as const) {
        t.ok(
          await isWhole(Readable.from(cutRandomly(file)), { integrity: digestOf(name, encoding) }),
          `${name} in ${encoding}`,
        )
      }
      const error = await pathsOf(file, { integrity: digestOf(name, 'hex', other) }).catch((error) => error)
      t.match(error, { code, message: `${digestOf(name, 'base64')} or ${digestOf(name, 'hex')}` })
    }
  }
  await t.test("with the platform's hashes", checkEachDigest)
  await t.test('with our own', async (t) => {
    t.intercept(process, 'getBuiltinModule', { value: undefined })
    await checkEachDigest(t)
  })

  const [right, wrong] = [file, other].map((bytes) => (name: string) => digestOf(name, 'base64', bytes))
  t.ok(await isWhole(file, { integrity: digestOf('sha256', 'hex').toUpperCase() }))
  t.ok(
    await isWhole(file, { integrity: ` ${wrong('sha256')} ${wrong('sha512')}\n${right('sha512')}?option` }),
  )
  await t.rejects(
    pathsOf(file, { integrity: `${right('sha256')} ${wrong('sha384')}` }),
    { code },
    'the strongest counts',
  )

  const trailed = concat(file, 'trailing'.repeat(99_999))
  for (const trailingData of ['ignore', 'end'] as const) {
    t.ok(await isWhole(trailed, { trailingData, integrity: digestOf('sha256', 'hex', trailed) }))
    await t.rejects(
      pathsOf(trailed, { trailingData, integrity: right('sha256') }),
      { code },
      'it covers all the file',
    )
  }
  for (const integrity of [
    '',
    5,
    null,
    right('sha1'),
    'sha256:00',
    right('sha256').slice(0, -3),
    `${right('sha256')} x`,
  ]) {
    t.throws(() => readTar(file, { integrity }), { code: 'LZMA_OPTIONS_ERROR' })
  }
})

t.test('our SHA-384 and SHA-512 agree with the platform at every length of padding', async (t) => {
  const differs = (bits: 384 | 512, length: number) => {
    const hash = new Sha512(bits)
    hash.update(noise, 1, 1 + (length >> 1))
    hash.update(noise, 1 + (length >> 1), 1 + length)
    return !sameBytes(
      hash.digest(),
      createHash(`sha${bits}`)
        .update(noise.subarray(1, 1 + length))
        .digest(),
    )
  }
  t.same(
    [...Array(260).keys()].filter((length) => differs(384, length) || differs(512, length)),
    [],
  )
})

t.test('over HTTP', async (t) => {
  const code = 'LZMA_SOURCE_ERROR'
  const server = await serveFile(t, file)
  server.meet(dropAfter(100_000), dropAfter(50_000))
  t.ok(
    await isWhole(server.url, { integrity: digestOf('sha512', 'hex'), headers: { token: 'a' } }),
    'a URL is resumed',
  )
  t.match(
    server.requests.map(({ headers }) => headers),
    [{ token: 'a' }, { token: 'a', range: /^bytes=\d+-/ }, { token: 'a' }],
  )

  server.meet(dropAfter(100_000), (answer) => (answer.headers.etag = '"2"'))
  await t.rejects(pathsOf(server.url), { code }, 'unless the file has changed')
  server.meet(dropAfter(100_000))
  await t.rejects(pathsOf(await fetch(server.url)), { code, message: /broke off/ }, 'a Response is not')

  server.alter = (answer) => (answer.status = 404)
  await t.rejects(pathsOf(server.url), { code, message: /404/ })
  await t.rejects(pathsOf(await fetch(server.url)), { code, message: /404/ })
  const refused = watched([file])
  await t.rejects(pathsOf(new Response(refused.stream, { status: 500 })), { code, message: /500/ })
  t.ok(refused.isCancelled)
  await t.rejects(pathsOf(new Response(null)), { name: 'XzError' })

  server.meet((answer) =>
    Object.assign(answer, {
      body: gzipSync(file),
      headers: { 'content-encoding': 'gzip', 'content-length': gzipSync(file).length },
    }),
  )
  const totals = new Set()
  t.ok(await isWhole(await fetch(server.url), { onProgress: ({ totalBytes }) => totals.add(totalBytes) }))
  t.same([...totals], [undefined], 'the length of an encoded body is no total')

  server.alter = stopAfter(200_000)
  const controller = new AbortController()
  const response = await fetch(server.url, { signal: controller.signal })
  await t.rejects(pathsOf(response, { onProgress: () => controller.abort() }), { name: 'AbortError' })

  let isClosed = false
  for await (const entry of readTar(server.url)) if (entry) break
  void server.closed.at(-1)!.then(() => (isClosed = true))
  await t.resolves(
    until(() => isClosed),
    'an early exit closes the connection',
  )
})
