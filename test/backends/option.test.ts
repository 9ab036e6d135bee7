import { join } from 'node:path'
import t, { type Test } from 'tap'
import { createBufferCache, decodeMicroLzma, encodeMicroLzma, XzDecoder, XzEncoder } from '../../lib/core.js'
import { compressSync, createXzDecompressor, decompress, openXz } from '../../lib/index.js'
import { codeAll } from '../helpers/core.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { root } from '../helpers/shared.js'
import { command, scratchFolder } from '../helpers/shell.js'
import { skipFor, tryRun } from '../helpers/tools.js'

const WATCH = `NODE_OPTIONS=--require=${join(root, 'test/programs/watch-wasm.cjs')}`
const WAY_COUNT = 27
const text = textBytes(20_000)

/** Runs test/programs/every-way.js behind `start`. Returns each way's result, and what it wrote to standard error. */
function codeEveryWay(t: Test, start: string[], options: object, wanted = '') {
  const program = [
    join(root, 'test/programs/every-way.js'),
    scratchFolder(t),
    JSON.stringify(options),
    wanted,
  ]
  const { status, stdout, stderr } = tryRun(start[0], [...start.slice(1), ...program])
  t.equal(status, 0, 'it exits by itself', { stderr })
  const lines = stderr.split('\n')
  return Object.entries<string>(JSON.parse(stdout.toString())).map(([name, result]) => {
    const line = lines.find((line) => line.startsWith(`${name}:`))!
    return { name, result, log: line.slice(name.length + 1), stderr }
  })
}

function expectAll(t: Test, ways: ReturnType<typeof codeEveryWay>, result: string, log: RegExp) {
  const hasProperty = (name: string) => /stream|core/.test(name) || result.startsWith('XzError')
  const wrong = ways.filter(
    (way) => way.result !== (hasProperty(way.name) ? result : 'done') || !log.test(way.log),
  )
  t.same(
    wrong.map(({ name, result, log }) => `${name}: ${result}${log}`),
    [],
    result,
  )
}

for (const options of [{}, { backend: 'wasm' }]) {
  t.test(`every way of coding uses WebAssembly with ${JSON.stringify(options)}`, async (t) => {
    const ways = codeEveryWay(t, ['env', WATCH, process.execPath], options)
    t.equal(ways.length, WAY_COUNT)
    expectAll(t, ways, 'wasm', /coded/)
    t.match(ways[0].log, 'touched')
  })
}

t.test("'js' never touches WebAssembly, also not for a check or on a worker", async (t) => {
  const ways = codeEveryWay(t, ['env', WATCH, process.execPath], { backend: 'js' })
  expectAll(t, ways, 'js', /^$/)
  t.notMatch(ways[0].stderr, 'touched', 'nor while it loads')
})

t.test('the command uses WebAssembly, and works without', async (t) => {
  const packed = tryRun('env', [WATCH, process.execPath, command, '-c'], text)
  const restored = tryRun('env', [WATCH, process.execPath, command, '-dc'], packed.stdout)
  t.ok(sameBytes(restored.stdout, text))
  for (const { stderr } of [packed, restored]) t.match(stderr, 'coded')
  t.ok(sameBytes(tryRun(process.execPath, ['--jitless', command, '-c'], text).stdout, packed.stdout))
})

const refusals = {
  '--jitless': { start: [process.execPath, '--jitless'], code: 'LZMA_OPTIONS_ERROR' },
  'a processor without SIMD': {
    start: [process.execPath, '--no-enable-sse4-1'],
    code: 'LZMA_OPTIONS_ERROR',
    skip: process.arch !== 'x64' && 'V8 has this switch only on x64',
  },
  'a limit on address space': {
    start: ['sh', '-c', 'ulimit -v 4000000; exec "$@"', 'sh', process.execPath],
    code: 'LZMA_MEM_ERROR',
    // An engine collects garbage several times before each refusal.
    insisting: '^(core|stream of blocks|random access$)',
  },
} as Record<string, { start: string[]; code: string; skip?: string | false; insisting?: string }>

for (const [name, { start, code, skip, insisting }] of Object.entries(refusals)) {
  t.test(`under ${name}, 'auto' uses JavaScript in silence and 'wasm' fails`, skipFor(skip), async (t) => {
    expectAll(t, codeEveryWay(t, start, {}), 'js', /^$/)
    expectAll(t, codeEveryWay(t, start, { backend: 'wasm' }, insisting), `XzError ${code}`, /^$/)
  })
}

t.test("with a cache of the caller's own, 'auto' goes on using that cache", async (t) => {
  const file = compressSync(text)
  for (const [backend, expected] of [
    ['auto', 'js'],
    ['js', 'js'],
    ['wasm', 'wasm'],
  ] as const) {
    const inner = createBufferCache()
    let takes = 0
    const counting = { give: inner.give, take: (length: number) => (takes++, inner.take(length)) }
    for (const cache of [inner, counting]) {
      const [encoder, decoder] = [new XzEncoder({ backend, cache }), new XzDecoder({ backend, cache })]
      t.ok(sameBytes(codeAll(decoder, codeAll(encoder, text)), text))
      t.same([encoder.backend, decoder.backend], [expected, expected], backend)
    }
    takes = 0
    await decompress(file, { backend, cache: counting })
    t.equal(takes > 0, expected === 'js')
  }
  const uncached = new XzDecoder({ cache: false })
  codeAll(uncached, file)
  t.equal(uncached.backend, 'wasm', 'having no cache is not having one')
})

t.test('any other value is refused', async (t) => {
  const options = { backend: 'native' as never }
  const error = { name: 'XzError', code: 'LZMA_OPTIONS_ERROR', message: /backend/ }
  t.throws(() => new XzEncoder(options), error)
  t.throws(() => new XzDecoder(options), error)
  t.throws(() => createXzDecompressor({ ...options, threads: 2 }), error)
  t.throws(() => compressSync(text, options), error)
  t.throws(() => encodeMicroLzma(text, 100, options), error)
  t.throws(() => decodeMicroLzma(text, 100, options), error)
  await t.rejects(openXz(compressSync(text), options), error)
})
