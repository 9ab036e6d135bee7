import t from 'tap'
import { compressSync } from 'xz-streams'
import { startBrowser } from '../helpers/browser.js'
import { sha256, textBytes } from '../helpers/data.js'
import { until } from '../helpers/threads.js'
import { needs, xz } from '../helpers/tools.js'

const text = textBytes(500_000)
const options = { preset: 1, blockSize: 200_000 }

// A string, because tsx adds helpers to functions that the page would lack.
const bothWays = `(async () => {
  const { createXzCompressor, createXzDecompressor } = await import('/dist/web.js')
  async function hashThrough(path, stream) {
    const bytes = await new Response((await fetch(path)).body.pipeThrough(stream)).arrayBuffer()
    const hash = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes))
    return [Array.from(hash, (byte) => byte.toString(16).padStart(2, '0')).join(''), stream.threads]
  }
  return [
    await hashThrough('/text.xz', createXzDecompressor({ threads: 2 })),
    await hashThrough('/text', createXzCompressor({ ...${JSON.stringify(options)}, threads: 2 })),
    crossOriginIsolated,
  ]
})()`

const withDyingWorker = `(async () => {
  const { compress } = await import('/dist/web.js')
  const text = await (await fetch('/text')).text()
  globalThis.result = compress(text.repeat(40), { threads: 2, extreme: true, onProgress: () => (globalThis.started = true) })
    .catch((error) => [error.code, error.message])
  while (!globalThis.started) await new Promise((resolve) => setTimeout(resolve, 10))
})()`

/** Electron gives a page the files for Node, and Node's modules. Its web workers have neither. */
const asElectron = `(async () => {
  const refuse = () => {
    throw Object.assign(new Error('no workers'), { code: 'ERR_MISSING_PLATFORM_FOR_WORKER' })
  }
  const modules = { 'node:worker_threads': { Worker: class { constructor() { refuse() } } } }
  globalThis.process = { getBuiltinModule: (name) => modules[name] }
  // From the package, because a coverage run replaces the file in dist/.
  const { createXzDecompressor } = await import('/test/toolbox/project/node_modules/xz-streams/dist/node/web.js')
  const stream = createXzDecompressor({ threads: 2 })
  const { length } = await new Response((await fetch('/text.xz')).body.pipeThrough(stream)).text()
  return [length, stream.threads, stream.backend]
})()`

t.test('threads in Chromium', needs('chromium', 'xz'), async (t) => {
  const open = await startBrowser(t, {
    '/text': text,
    '/text.xz': xz(text, '-1', '-T2', '--block-size=200000'),
  })
  const hashes = [sha256(text), sha256(compressSync(text, options))]

  const page = await open()
  let workers = 0
  page.on('worker', () => workers++)
  t.same(await page.evaluate(bothWays), [...hashes.map((hash) => [hash, 2]), false])
  await until(() => workers >= 2 && page.workers().length === 0)
  t.pass('two workers ran, and exited when idle')

  await page.evaluate(withDyingWorker)
  await until(() => page.workers().length > 0)
  await page.workers()[0].evaluate(`void setTimeout(() => { throw new Error('boom') })`)
  t.match(await page.evaluate('result'), ['LZMA_WORKER_ERROR', /boom/])

  const renderer = await open("script-src 'self' 'wasm-unsafe-eval'; worker-src blob:")
  t.same(await renderer.evaluate(asElectron), [text.length, 2, 'wasm'], 'where worker_threads throws')

  const forbidding = await open("script-src 'self'; worker-src 'none'")
  t.same(await forbidding.evaluate(bothWays), [...hashes.map((hash) => [hash, 1]), false], 'without workers')
})
