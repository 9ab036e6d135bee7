import t from 'tap'
import * as node from '../../lib/index.js'
import * as web from '../../lib/web.js'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { needs, unxz, xz } from '../helpers/tools.js'

const text = textBytes(400_000)
const inputs = [Buffer.alloc(0), Buffer.from('a'), text, randomBytes(100_000), Buffer.alloc(5 << 20)]
const ways = {
  promise: node,
  sync: {
    compress: async (input, options?) => node.compressSync(input, options),
    decompress: async (input, options?) => node.decompressSync(input, options),
  },
}

for (const [name, { compress, decompress }] of Object.entries(ways)) {
  t.test(`${name}: both directions against xz`, needs('xz'), async (t) => {
    for (const input of inputs) {
      t.ok(sameBytes(unxz(await compress(input, { preset: 1 })), input))
      for (const args of [[], ['--block-size=300000'], ['-Flzma'], ['--x86', '--lzma2=preset=0']]) {
        const output = await decompress(xz(input, '-0', ...args))
        t.ok(sameBytes(output, input) && output.buffer.byteLength === input.length, `${input.length} ${args}`)
      }
    }
    const streams = Buffer.concat([xz(text, '-0'), xz('end'), Buffer.from('junk')])
    t.ok(sameBytes(await decompress(streams), Buffer.concat([text, Buffer.from('end')])))
  })

  t.test(`${name}: errors`, needs('xz'), async (t) => {
    const file = xz(text, '-0')
    await t.rejects(decompress(file.subarray(0, -1)), { code: 'LZMA_BUF_ERROR' })
    await t.rejects(decompress(''), { code: 'LZMA_BUF_ERROR' })
    await t.rejects(decompress(file, { maxOutputLength: 1000 }), { code: 'LZMA_OUTPUT_LIMIT_ERROR' })
    await t.rejects(compress(null as never), { code: 'LZMA_PROG_ERROR' })
    await t.rejects(compress('a', { preset: 10 }), { code: 'LZMA_OPTIONS_ERROR' })
    await t.rejects(compress('a', 9 as never), { code: 'LZMA_OPTIONS_ERROR' })

    const controller = new AbortController()
    const reason = new Error('enough')
    const onProgress = () => controller.abort(reason)
    await t.rejects(decompress(file, { signal: controller.signal, onProgress }), reason)
  })

  t.test(`${name}: a declared size is not trusted for allocation`, needs('xz'), async (t) => {
    const file = xz('hello', '-Flzma')
    file.writeBigUInt64LE(3n << 30n, 5)
    let largest = 0
    const onProgress = () => (largest = Math.max(largest, process.memoryUsage().arrayBuffers))
    await t.rejects(decompress(file.subarray(0, -8), { format: 'lzma', onProgress }), { name: 'XzError' })
    t.ok(Math.max(largest, onProgress()) < 1 << 30)
  })
}

t.test('the result is a Buffer from the Node entry, and a plain array from the web entry', async (t) => {
  const file = node.compressSync('héllo')
  t.equal((await node.decompress(file)).toString(), 'héllo')
  t.equal(web.decompressSync(file.buffer).constructor, Uint8Array)
  t.same(Buffer.from(await web.compress('héllo')), file)
})

t.test('the Node entry calls a callback as zlib does', async (t) => {
  const call = (method, ...args) =>
    new Promise<unknown[]>((resolve) => method(...args, (...results) => resolve(results)))
  const file = node.compressSync('a')
  t.strictSame(await call(node.compress, 'a', { check: 'none' }), [
    null,
    node.compressSync('a', { check: 'none' }),
  ])
  t.strictSame(await call(node.compress, 'a'), [null, file])
  t.strictSame(await call(node.decompress, file, {}), [null, Buffer.from('a')])
  t.match(await call(node.decompress, file.subarray(0, -1)), [{ code: 'LZMA_BUF_ERROR' }])
  t.match(await call(node.compress, 'a', { level: 1 }), [{ code: 'LZMA_OPTIONS_ERROR' }])
})

t.test('the web entry refuses a callback', async (t) => {
  const refusal = { code: 'LZMA_PROG_ERROR', message: /no callback/ }
  const withCallback = async (method, ...args) => method(...args, () => {})
  await t.rejects(withCallback(web.compress, 'a', {}), refusal)
  await t.rejects(withCallback(web.decompress, web.compressSync('a'), {}), refusal)
  const compressor = web.createXzCompressor()
  await t.rejects(withCallback(compressor.flush.bind(compressor), web.LZMA_SYNC_FLUSH), refusal)
})

t.test('output beyond the largest array gets a coded error', async (t) => {
  const file = node.compressSync(Buffer.alloc(3 << 20), { preset: 0 })
  const Real = ArrayBuffer
  t.teardown(() => void (globalThis.ArrayBuffer = Real))
  const limitTo = (largest: number) => {
    globalThis.ArrayBuffer = new Proxy(Real, {
      construct: (_, [length]) => new Real(length > largest ? -1 : length),
    })
  }
  limitTo(2 << 20)
  t.throws(() => node.decompressSync(file), { code: 'LZMA_MEM_ERROR', message: /use a stream/ })
  limitTo((3 << 20) + 10_000)
  t.equal(node.decompressSync(Buffer.concat([file, Buffer.from('junk')])).length, 3 << 20, 'just under it')
})
