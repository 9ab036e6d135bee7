import { AsyncLocalStorage } from 'node:async_hooks'
import { Readable, Writable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import t from 'tap'
import { cut, textBytes } from '../data.js'

const storage = new AsyncLocalStorage<string>()
const chunks = cut(textBytes(200_000), 50_000)

/** Each stream's callbacks see the store that it was made under, with these entries and options. */
export function testAsyncContext(node, web, defaults = {}) {
  const requests = {
    async node(options, note) {
      const sink = new Writable({ write: (_chunk, _encoding, done) => (note(), done()) })
      const compressor = node.createXzCompressor(options)
      compressor.write('first', note)
      await pipeline(Readable.from(chunks), compressor, node.createXzDecompressor(defaults), sink)
    },
    web: (options, note) =>
      ReadableStream.from(chunks)
        .pipeThrough(web.createXzCompressor(options))
        .pipeTo(new WritableStream({ write: note })),
    'one shot': (options) => node.compress(Buffer.concat(chunks), options),
  }

  for (const [name, request] of Object.entries(requests)) {
    t.test(`${name}: callbacks run in their own async context`, async (t) => {
      const storesSeenBy = async (store: string) => {
        const seen = new Set()
        const note = () => void seen.add(storage.getStore())
        await storage.run(store, request, { ...defaults, preset: 4, onProgress: note }, note)
        return [...seen]
      }
      t.same(await Promise.all(['a', 'b'].map(storesSeenBy)), [['a'], ['b']], 'at once')
      t.same(await storesSeenBy('c'), ['c'], 'afterwards')
    })
  }

  t.test("an abort from another context fails the stream in the stream's own", async (t) => {
    const controller = new AbortController()
    const stores = storage.run('own', () => {
      const compressor = node.createXzCompressor({ ...defaults, signal: controller.signal })
      return Promise.all([
        new Promise((resolve) => compressor.write(Buffer.concat(chunks), () => resolve(storage.getStore()))),
        new Promise((resolve) => compressor.on('error', () => resolve(storage.getStore()))),
      ])
    })
    storage.run('other', () => controller.abort())
    t.same(await stores, ['own', 'own'])
  })
}
