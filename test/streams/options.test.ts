import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import t from 'tap'
// The built package: a worker cannot run TypeScript.
import * as node from 'xz-streams'
import * as core from 'xz-streams/core'
import * as fs from 'xz-streams/fs'
import * as tar from 'xz-streams/tar'
import * as web from 'xz-streams/web'
import * as polyfill from 'xz-streams/web/polyfill'
import { sameBytes, textBytes } from '../helpers/data.js'
import { counting, shapes } from '../helpers/options.js'
import { collect, serveRanges } from '../helpers/seek.js'
import { watchWorkers } from '../helpers/threads.js'

const text = textBytes(100_000)
const file = node.compressSync(text, { preset: 0, blockSize: 40_000 })
const folder = t.testdir({ text, 'text.xz': file, tree: { text } })
const workers = watchWorkers()
let fileCount = 0

type Way = (input: Buffer, options) => Promise<Uint8Array>

function throughCoder(coder, input) {
  const output = Buffer.alloc(2 * text.length)
  let length = 0
  for (let done = false; !done;) {
    const result = coder.code(input, output.subarray(length), core.LZMA_FINISH)
    input = input.subarray(result.read)
    length += result.written
    done = result.done
  }
  return output.subarray(0, length)
}

function throughStream(stream, input) {
  if (stream.end) return collect(stream.end(input))
  const writer = stream.writable.getWriter()
  Promise.all([writer.write(input), writer.close()]).catch(() => {})
  return collect(stream.readable)
}

async function throughFiles(method, input, options) {
  const path = join(folder, `${fileCount++}`)
  writeFileSync(path, input)
  await method(path, `${path}.out`, options)
  return readFileSync(`${path}.out`)
}

async function readWhole(opening, options?) {
  const opened = await opening
  return opened.read(0, Infinity, options).finally(() => opened.close())
}

const compressors: Record<string, Way> = {
  compressFile: (input, options) => throughFiles(fs.compressFile, input, options),
}
const decompressors: Record<string, Way> = {
  decompressFile: (input, options) => throughFiles(fs.decompressFile, input, options),
}
const openers: Record<string, Way> = {
  openXzFile: (_, options) => readWhole(fs.openXzFile(join(folder, 'text.xz'), options)),
}
for (const [name, entry] of Object.entries({ node, web, polyfill })) {
  compressors[`${name} compress`] = (input, options) => entry.compress(input, options)
  compressors[`${name} compressSync`] = async (input, options) => entry.compressSync(input, options)
  compressors[`${name} stream`] = async (input, options) =>
    throughStream(entry.createXzCompressor(options), input)
  decompressors[`${name} decompress`] = (input, options) => entry.decompress(input, options)
  decompressors[`${name} decompressSync`] = async (input, options) => entry.decompressSync(input, options)
  decompressors[`${name} stream`] = async (input, options) =>
    throughStream(entry.createXzDecompressor(options), input)
  openers[`${name} openXz`] = (input, options) => readWhole(entry.openXz(input, options))
}
const encoder: Way = async (input, options) => throughCoder(new core.XzEncoder(options), input)
const decoder: Way = async (input, options) => throughCoder(new core.XzDecoder(options), input)

/** Asserts that `use` reads each of `values`, and nothing twice. */
async function assertReadOnce(t, name: string, values: object, use: (options) => unknown) {
  const reads = {}
  await use(counting(values, reads))
  const wrong = [...Object.keys(values), ...Object.keys(reads)].filter((option) => reads[option] !== 1)
  t.same(wrong, [], name)
}

t.test('each option is read exactly once', async (t) => {
  const filters = [
    { id: 'delta', dist: 2 },
    { id: 'lzma2', dictSize: 1 << 16 },
  ]
  const encoding = { preset: 0, check: 'crc32', filters, memlimit: 1 << 30, cache: false, backend: 'wasm' }
  const decoding = { memlimit: 1 << 30, maxOutputLength: 1 << 20, onTrailingData() {}, cache: false }
  const rawChain = { format: 'raw', filters }
  const raw = node.compressSync(text, rawChain as never)

  for (const threads of [1, 2]) {
    const common = { threads, chunkSize: 9999, signal: new AbortController().signal }
    for (const [name, way] of Object.entries(compressors)) {
      for (const values of [encoding, rawChain])
        await assertReadOnce(t, name, { ...values, ...common, onProgress() {} }, (options) =>
          way(text, options),
        )
    }
    for (const [name, way] of Object.entries(decompressors)) {
      await assertReadOnce(t, name, { ...decoding, ...common }, (options) => way(file, options))
      await assertReadOnce(t, name, { ...rawChain, ...common }, (options) => way(raw, options))
    }
    for (const [name, way] of Object.entries(openers))
      await assertReadOnce(t, name, { ...common, memlimit: 1 << 30, onUnsupportedCheck() {} }, (options) =>
        way(file, options),
      )
    await assertReadOnce(t, 'read', { threads, memlimit: 1 << 30 }, (options) =>
      readWhole(node.openXz(file), options),
    )
    const opened = await node.openXz(file)
    await assertReadOnce(t, 'stream', { ...common, start: 1, end: 50_000 }, (options) =>
      collect(opened.stream(options)),
    )
    await opened.close()
  }
  t.ok(workers.worked.size > 0, 'workers took part')

  await assertReadOnce(t, 'Transform', { highWaterMark: 5, emitClose: true }, node.createXzCompressor)
  await assertReadOnce(t, 'XzDecoder', decoding, (options) => decoder(file, options))
  await assertReadOnce(t, 'XzEncoder, through an update and a reset', encoding, (options) => {
    const coder = new core.XzEncoder(options)
    coder.updateFilters('x86 lzma2')
    coder.reset()
    throughCoder(coder, text)
  })
  await assertReadOnce(t, 'updateFilters', filters, (chain) => new core.XzEncoder().updateFilters(chain))
  await assertReadOnce(t, "a stream's updateFilters", filters, (chain) =>
    web.createXzCompressor().updateFilters(chain),
  )
  await assertReadOnce(t, 'formatFilters', filters, core.formatFilters)
  await assertReadOnce(t, 'encodeFilterProperties', filters[0], core.encodeFilterProperties)
  await assertReadOnce(t, 'compressBound', { ...encoding, threads: 2 }, (options) =>
    core.compressBound(9, options),
  )
  await assertReadOnce(t, 'encoderMemoryUsage', encoding, core.encoderMemoryUsage)
  await assertReadOnce(t, 'decoderMemoryUsage', encoding, core.decoderMemoryUsage)
  await assertReadOnce(t, 'createBufferCache', { maxBytes: 5 }, core.createBufferCache)
  await assertReadOnce(t, 'encodeMicroLzma', { lc: 1, backend: 'js' }, (options) =>
    core.encodeMicroLzma(text, 99, options),
  )
  const { output, read } = core.encodeMicroLzma(text, 99)
  await assertReadOnce(t, 'decodeMicroLzma', { dictSize: 4096, exact: true, backend: 'js' }, (options) =>
    core.decodeMicroLzma(output, read, options),
  )
})

for (const [shape, hold] of Object.entries(shapes)) {
  t.test(`options as ${shape}`, async (t) => {
    const tooLong = { code: 'LZMA_OUTPUT_LIMIT_ERROR' }
    const tooLarge = { code: 'LZMA_MEMLIMIT_ERROR' }
    const lzma = node.compressSync(text, { preset: 0, format: 'lzma' })
    const values = { preset: 0, check: 'sha256', blockSize: 50_000 } as const
    const expected = node.compressSync(text, { ...values, filters: 'delta:dist=3 lzma2:lc=1' })
    const filters = [hold({ id: 'delta', dist: 3 }), hold({ id: 'lzma2', lc: 1 })]

    for (const threads of [undefined, 2]) {
      for (const [name, way] of Object.entries({ ...decompressors, ...(!threads && { decoder }) })) {
        for (const input of [file, lzma]) {
          await t.rejects(way(input, hold({ threads, maxOutputLength: 1000 })), tooLong, name)
          await t.rejects(way(input, hold({ threads, memlimit: 1 })), tooLarge, name)
        }
      }
      for (const [name, way] of Object.entries(openers))
        await t.rejects(way(file, hold({ threads, memlimit: 1 })), tooLarge, name)
      await t.rejects(readWhole(node.openXz(file), hold({ threads, memlimit: 1 })), tooLarge, 'read')
      for (const [name, way] of Object.entries({ ...compressors, ...(!threads && { encoder }) })) {
        t.ok(sameBytes(await way(text, hold({ ...values, threads, filters })), expected), name)
        await t.rejects(way(text, hold({ threads, memlimit: 1 })), tooLarge, name)
      }
    }

    const limited = new core.XzEncoder(hold({ preset: 0, memlimit: core.encoderMemoryUsage({ preset: 0 }) }))
    t.throws(() => limited.updateFilters('lzma2:dict=64MiB'), tooLarge, 'the limit holds for new filters')
    t.equal(core.compressBound(9999, hold({ blockSize: 1 })), core.compressBound(9999, { blockSize: 1 }))
    t.same(core.encodeMicroLzma(text, 99, hold({ lc: 0 })), core.encodeMicroLzma(text, 99, { lc: 0 }))
    t.equal(node.createXzDecompressor(hold({ highWaterMark: 7 })).readableHighWaterMark, 7)
  })
}

t.test('the functions for tar read their options as the others do', async (t) => {
  const entries = [{ path: 'text', data: text }]
  const archive = await collect(tar.writeTar(entries, { preset: 0 }))
  const newPath = () => join(folder, `${fileCount++}`)
  const ways = {
    writeTar: async (options) => collect(tar.writeTar(entries, options)),
    createTar: (options) => fs.createTar(join(folder, 'tree'), newPath(), options),
    readTar: async (options) => {
      for await (const entry of tar.readTar(archive, options)) await entry.text()
    },
    extractTar: (options) => fs.extractTar(archive, newPath(), options),
  }
  const own = {
    writeTar: { preset: 0 },
    createTar: { preset: 0, prefix: 'a', filter() {} },
    readTar: { maxEntries: 5, maxOutputLength: 1 << 20 },
    extractTar: { maxEntries: 5, strip: 0, filter() {} },
  }
  for (const [name, way] of Object.entries(ways)) {
    await assertReadOnce(t, name, { ...own[name], threads: 2, memlimit: 1 << 30 }, way)
    for (const hold of Object.values(shapes))
      await t.rejects(way(hold({ memlimit: 1 })), { code: 'LZMA_MEMLIMIT_ERROR' }, name)
  }

  class Choosy {
    #unwanted = 'text'
    filter({ path }) {
      return path !== this.#unwanted
    }
  }
  const target = newPath()
  await fs.extractTar(archive, target, new Choosy())
  t.same([existsSync(target), existsSync(join(target, 'text'))], [true, false], 'filter may be a method')
})

t.test('a callback may be a method', async (t) => {
  class Watcher {
    #seen = new Set<string>()
    get seen() {
      return [...this.#seen].sort()
    }
    onProgress() {
      this.#seen.add('progress')
    }
    onTrailingData(chunk: Uint8Array) {
      this.#seen.add(Buffer.from(chunk).toString())
    }
  }
  for (const [name, way] of Object.entries(decompressors)) {
    const watcher = new Watcher()
    await way(Buffer.concat([file, Buffer.from('!')]), watcher)
    t.same(watcher.seen, ['!', 'progress'], name)
  }
})

t.test('a change after the call has no effect', async (t) => {
  for (const threads of [1, 2]) {
    const make = () => ({
      threads,
      format: 'raw',
      filters: [{ id: 'lzma2', preset: 0, presetDict: textBytes(999) }],
    })
    const expected = node.compressSync(text, make() as never)
    const changedAfter = (way: Way, input: Buffer) => {
      const options = make()
      const result = way(input, options)
      options.filters[0].presetDict.fill(0)
      options.filters[0].id = 'lzma1'
      options.filters.length = 0
      Object.assign(options, { format: 'zip', memlimit: 1, maxOutputLength: 1 })
      return result
    }
    for (const [name, way] of Object.entries(compressors))
      t.ok(sameBytes(await changedAfter(way, text), expected), name)
    for (const [name, way] of Object.entries(decompressors))
      t.ok(sameBytes(await changedAfter(way, expected), text), name)
  }
  for (const [name, way] of Object.entries(openers)) {
    const options = { memlimit: 1 }
    const reading = way(file, options)
    options.memlimit = Infinity
    await t.rejects(reading, { code: 'LZMA_MEMLIMIT_ERROR' }, name)
  }

  const { url } = await serveRanges(t, file)
  const headers = { authorization: 'first' }
  const sent = new Set()
  const opening = node.openXz(url, {
    headers,
    fetch: (to, init) => (sent.add(init.headers!['authorization']), fetch(to, init)),
  })
  await opening
  headers.authorization = 'second'
  await readWhole(opening)
  t.same([...sent], ['first', 'second'], 'but a token in the headers can be renewed')
})

t.test("a read's options take the place of the file's, for that read alone", async (t) => {
  const opened = await node.openXz(file, { memlimit: 1, chunkSize: 1000 })
  t.equal((await opened.read(0, 5, { memlimit: Infinity })).length, 5)
  await t.rejects(opened.read(0, 5, { memlimit: undefined }), { code: 'LZMA_MEMLIMIT_ERROR' })
  t.equal((await opened.stream({ memlimit: Infinity, end: 3000 }).toArray()).length, 3)
  await opened.close()
})

t.test('what a getter throws fails the call', async (t) => {
  const error = new Error('mine')
  const options = {
    get memlimit() {
      throw error
    },
  }
  for (const way of [compressors, decompressors, openers].flatMap(Object.values))
    await t.rejects(way(file, options), error)
  t.equal(await new Promise((resolve) => node.decompress(file, options as never, resolve)), error)
})

t.test('a function that takes no callback refuses one', async (t) => {
  const path = join(folder, 'text.xz')
  const opened = await node.openXz(file)
  const calls: [method: (...args) => unknown, ...args: unknown[]][] = [
    [fs.openXzFile, path],
    [fs.compressFile, path, `${path}.out`],
    [fs.decompressFile, path, `${path}.out`],
    [fs.extractTar, path, `${path}.out`],
    [fs.createTar, folder, `${path}.out`],
    [tar.readTar, file],
    [tar.writeTar, []],
    [opened.read, 0, 1],
    [opened.stream],
    [web.compress, text],
    [web.decompress, file],
  ]
  for (const entry of [node, web, polyfill]) {
    calls.push([entry.openXz, file], [entry.compressSync, text], [entry.decompressSync, file])
    calls.push([entry.createXzCompressor], [entry.createXzDecompressor])
  }
  const message = /takes no callback/
  const callback = () => t.fail('it was called')
  for (const [method, ...args] of calls) {
    await t.rejects(
      async () => method(...args, {}, callback),
      { code: 'LZMA_PROG_ERROR', message },
      method.name,
    )
    await t.rejects(
      async () => method(...args, callback),
      { code: 'LZMA_OPTIONS_ERROR', message },
      method.name,
    )
  }
  t.equal(opened.close.length, 0, 'as a hook of a test runner, close asks for none')
  await t.rejects(Reflect.apply(opened.close, opened, [callback]), { code: 'LZMA_PROG_ERROR', message })
  await opened.close()
})

t.test('input that cannot give its bytes at once is told what to do', async (t) => {
  const stream = /got a stream: pipe it through .*createXzDecompressor/
  const cases: [unknown, RegExp][] = [
    [new Blob([file]), /got a Blob: await its arrayBuffer\(\), or pipe its stream\(\)/],
    [new Response(file), /got a Response.*: await its arrayBuffer\(\), or pipe its body/],
    [new Blob([file]).stream(), stream],
    [Readable.from([file]), stream],
    [(async function* () {})(), stream],
    [Promise.resolve(file), /got a promise: await it/],
    [{}, /got an object$/],
  ]
  for (const [input, message] of cases) {
    for (const method of [
      node.decompress,
      node.compress,
      web.decompress,
      web.decompressSync,
      web.compressSync,
    ])
      await t.rejects(async () => method(input as never), { code: 'LZMA_PROG_ERROR', message })
  }
})
