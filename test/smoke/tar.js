// What `xz-streams/tar` must be able to do in every runtime and every bundle.
import { createXzCompressor } from 'xz-streams'
import { readTar, writeTar, XzError } from 'xz-streams/tar'
import { expectEqual, readAll, runChecks } from './suite.js'

async function contentsOf(source, options) {
  let contents = ''
  for await (const entry of readTar(source, options)) contents += await entry.text()
  return contents
}

const codeOf = (promise) => promise.then(String, (error) => error instanceof XzError && error.code)

const checks = {
  async 'reads from each kind of source'({ get, url, contents }) {
    const response = () => get('/archive.tar.xz')
    const sources = [
      () => url,
      () => new URL(url, globalThis.location?.href),
      response,
      async () => (await response()).body,
      async () => (await response()).blob(),
      async () => (await response()).arrayBuffer(),
    ]
    for (const source of sources) expectEqual(await contentsOf(await source()), contents)
  },

  async 'describes the entries'({ url }) {
    const entries = []
    for await (const entry of readTar(url)) entries.push(entry)
    const [{ path, pathBytes, type, size, mode, mtime, uid, pax }, second] = entries
    expectEqual(
      JSON.stringify([path, [...pathBytes], type, size, mode, +mtime, uid, pax]),
      JSON.stringify(['caf\udce9', [99, 97, 102, 0xe9], 'file', 7, 0o644, 1e12, 0, {}]),
    )
    expectEqual(second.path, `${'long/'.repeat(30)}text`)
  },

  async 'verifies each kind of digest'({ get, url, contents }) {
    for (const integrity of (await (await get('/digests')).text()).split(' ')) {
      expectEqual(await contentsOf(url, { integrity }), contents)
    }
    const integrity = `sha512:${'0'.repeat(128)}`
    expectEqual(await codeOf(contentsOf(url, { integrity })), 'LZMA_INTEGRITY_ERROR')
  },

  async 'fails with a code'({ get, url }) {
    expectEqual(await codeOf(contentsOf(await get('/bad-check.tar.xz'))), 'LZMA_DATA_ERROR')
    expectEqual(await codeOf(contentsOf(await get('/missing'))), 'LZMA_SOURCE_ERROR')
    expectEqual(await codeOf(contentsOf(await get('/text.xz'))), 'TAR_DATA_ERROR')
    expectEqual(await codeOf(contentsOf(url, { maxEntries: 1 })), 'LZMA_OUTPUT_LIMIT_ERROR')
    expectEqual(await codeOf(readAll(writeTar([{ path: 'a', data: 'a', size: 2 }]))), 'LZMA_PROG_ERROR')
  },

  async 'writes each kind of data, for GNU tar'({ get, untar, text }) {
    const entries = [
      { path: 'string', data: 'a', mode: 0o600, mtime: new Date(0), pax: { comment: 'c' } },
      { path: 'link', type: 'symlink', linkTarget: 'string' },
      { path: 'bytes', data: Uint8Array.of(98) },
      { path: 'blob', data: new Blob(['c']) },
      { path: 'stream', data: (await get('/text')).body, size: text.length },
    ]
    expectEqual(await untar(writeTar(entries, { preset: 0 })), `abc${text}`)
  },

  async 'passes entries on, with threads where there are any'({ url, untar, contents }) {
    const copy = writeTar(readTar(url, { threads: 2 }), { preset: 0, blockSize: 100_000, threads: 2 })
    expectEqual(await untar(copy), contents)
  },

  async 'reads a Node stream, and destroys it on an abort'() {
    const source = createXzCompressor({ preset: 0 })
    source.end(new Uint8Array(1024))
    expectEqual(await contentsOf(source), '')

    const silent = createXzCompressor({ preset: 0 })
    const controller = new AbortController()
    const reading = contentsOf(silent, { signal: controller.signal }).catch((error) => error.name)
    controller.abort()
    expectEqual(`${await reading} ${silent.destroyed}`, 'AbortError true')
  },
}

export async function run(origin) {
  const get = (path) => fetch(origin + path)
  const untar = async (archive) =>
    (await fetch(`${origin}/untar`, { method: 'POST', body: await readAll(archive) })).text()
  const text = await (await get('/text')).text()
  return runChecks(checks, { get, untar, text, url: `${origin}/archive.tar.xz`, contents: `Latin-1${text}` })
}
