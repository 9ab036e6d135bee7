import t from 'tap'
import { startBrowser } from '../helpers/browser.js'
import { POLICY_WITH_WASM, STRICT_POLICY } from '../helpers/server.js'
import { needs } from '../helpers/tools.js'

// A string, because tsx adds helpers to functions that the page would lack.
const setUp = `(async () => {
  const xz = await import('/dist/web.js')
  const reports = []
  addEventListener('securitypolicyviolation', ({ blockedURI }) => reports.push(blockedURI))

  // Reports come in order, so those before one that is caused here have all arrived.
  globalThis.takeReports = async () => {
    document.head.append(Object.assign(document.createElement('script'), { text: ';' }))
    while (reports.at(-1) !== 'inline') await new Promise((resolve) => setTimeout(resolve, 5))
    return reports.splice(0).slice(0, -1)
  }

  globalThis.roundTrip = async (options, { repeats = 1000, onOutput } = {}) => {
    const text = 'some text, '.repeat(repeats)
    const streams = [xz.createXzCompressor({ ...options, check: 'sha256' }), xz.createXzDecompressor(options)]
    try {
      const packed = new Blob(await Array.fromAsync(new Blob([text]).stream().pipeThrough(streams[0])))
      let restored = ''
      for await (const chunk of packed.stream().pipeThrough(streams[1])) {
        await onOutput?.(streams[1])
        restored += new TextDecoder().decode(chunk)
      }
      return restored === text ? streams.map(({ backend }) => backend).join() : 'wrong bytes'
    } catch (error) {
      return error.name + ' ' + error.code
    }
  }

  globalThis.held = []
  globalThis.takeAllMemories = () => {
    try {
      while (held.length < 50_000) held.push(new WebAssembly.Memory({ initial: 1 }))
    } catch {
      return true
    }
  }
})()`

t.test('in Chromium', needs('chromium'), async (t) => {
  const open = await startBrowser(t, {}, STRICT_POLICY)
  const start = async (policy?: string) => {
    const page = await open(policy)
    await page.evaluate(setUp)
    return (code: string) => page.evaluate(code)
  }

  await t.test('under a strict content security policy', async (t) => {
    const run = await start()
    t.equal(await run("roundTrip({ backend: 'js' })"), 'js,js')
    t.same(await run('takeReports()'), [], "'js' causes no report")
    t.equal(await run('roundTrip({})'), 'js,js')
    t.equal(await run('roundTrip({ threads: 2 })'), 'js,js')
    t.equal(await run("roundTrip({ backend: 'wasm' })"), 'XzError LZMA_OPTIONS_ERROR')
    t.equal(await run("roundTrip({ backend: 'wasm', threads: 2 })"), 'XzError LZMA_OPTIONS_ERROR')
    t.same(await run('takeReports()'), ['wasm-eval'], 'the others cause one in all')
  })

  await t.test('where the policy allows WebAssembly', async (t) => {
    const run = await start(POLICY_WITH_WASM)
    t.equal(await run('roundTrip({})'), 'wasm,wasm')
    t.same(await run('takeReports()'), [])
  })

  await t.test('where the application holds all the memories', async (t) => {
    const run = await start(POLICY_WITH_WASM)
    t.ok(await run('takeAllMemories()'))
    t.equal(await run('roundTrip({})'), 'js,js')
    t.equal(await run("roundTrip({ backend: 'wasm' })"), 'XzError LZMA_MEM_ERROR')
    await run('held.length = 0')
    t.equal(await run("roundTrip({ backend: 'wasm' })"), 'wasm,wasm', 'until it lets go')
  })

  await t.test('where it takes them in the middle of a stream', async (t) => {
    const run = await start(POLICY_WITH_WASM)
    const onOutput = '(stream) => (globalThis.first ??= takeAllMemories() && stream.backend)'
    t.equal(await run(`roundTrip({ cache: false }, { repeats: 600_000, onOutput: ${onOutput} })`), 'wasm,js')
    t.equal(await run('first'), 'wasm')
  })
})
