import { setImmediate } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import t from 'tap'
import { LZMA_RUN, XzDecoder, XzEncoder } from '../../lib/core.js'
import { compressSync, createXzDecompressor, decompressSync } from '../../lib/index.js'
import { busyDecoder, takeAllMemories } from '../helpers/backends.js'
import { attempt, codeAll, feed } from '../helpers/core.js'
import { sameBytes, textBytes } from '../helpers/data.js'

setFlagsFromString('--expose-gc')
const gc = runInNewContext('gc')

const text = textBytes(20_000)
const file = compressSync(text, { check: 'none', backend: 'js' })

const memories: { memory: WeakRef<WebAssembly.Memory>; isFixed: boolean }[] = []
const { Memory } = WebAssembly
WebAssembly.Memory = function (descriptor: WebAssembly.MemoryDescriptor) {
  const memory = new Memory(descriptor)
  memories.push({ memory: new WeakRef(memory), isFixed: descriptor.maximum === descriptor.initial })
  return memory
} as unknown as typeof Memory

async function collectGarbage() {
  for (let round = 0; round < 3; round++) {
    await setImmediate()
    gc()
  }
  await setImmediate()
}

function countFreeMemories() {
  const decoders = takeAllMemories()
  for (const decoder of decoders) decoder.close()
  return decoders.length
}

const cap = countFreeMemories()
t.beforeEach(collectGarbage)

t.test('only so many coders hold a memory, and the others use JavaScript', async (t) => {
  t.ok(cap >= 8 && cap <= 64, `${cap}: a page in Chromium has about 125`)
  const others = takeAllMemories()
  const [encoder, decoder] = [new XzEncoder(), new XzDecoder()]
  t.ok(sameBytes(codeAll(decoder, codeAll(encoder, text)), text))
  t.same([encoder.backend, decoder.backend], ['js', 'js'])
  others.push(busyDecoder({ backend: 'wasm' }))
  t.equal(others.at(-1)!.backend, 'wasm', 'unless they insist')

  for (const other of others) other.close()
  decoder.reset()
  codeAll(decoder, file)
  t.equal(decoder.backend, 'wasm', 'the property tells of the latest work')
})

t.test('however a coder ends, it gives its memory back at once', async (t) => {
  const damaged = Buffer.from(file).fill(0xff, 200, 300)
  const ended = Array.from({ length: 3 }, () => new XzDecoder())
  codeAll(ended[0], file)
  t.ok(attempt(ended[1], damaged).error)
  feed(ended[2], file.subarray(0, 500), LZMA_RUN, [])
  const stream = createXzDecompressor().resume()
  await new Promise((resolve) => stream.write(file.subarray(0, 500), resolve))
  t.equal(countFreeMemories(), cap - 2)
  ended[2].reset()
  stream.destroy()
  t.equal(countFreeMemories(), cap)
})

t.test('so does one that is dropped, once it is collected', async (t) => {
  t.equal(takeAllMemories().length, cap)
  await collectGarbage()
  t.equal(countFreeMemories(), cap)
  await collectGarbage()
  t.equal(countFreeMemories(), cap, 'and one that was closed does not do so again')
})

t.test('a second stream needs no new memory, and an idle process keeps none', async (t) => {
  const roundTrip = () => decompressSync(compressSync(text))
  roundTrip()
  const { length } = memories
  t.ok(
    memories.some(({ memory }) => memory.deref()),
    'the first one has left a memory',
  )
  roundTrip()
  t.equal(memories.length, length)
  await collectGarbage()
  t.equal(memories.filter(({ memory }) => memory.deref()).length, 0)
})

t.test('without a cache, a memory serves all blocks and is dropped at the end', async (t) => {
  const blocks = compressSync(text, { check: 'none', blockSize: 1000, backend: 'js' })
  const { length } = memories
  const decoder = new XzDecoder({ cache: false })
  for (let round = 0; round < 3; round++) {
    t.ok(sameBytes(codeAll(decoder, blocks), text))
    decoder.reset()
  }
  t.equal(memories.length, length + 3)
})

t.test('no memory can grow, which would detach its buffer', async (t) => {
  const { length } = memories
  const zeros = Buffer.alloc(9 << 20)
  t.ok(sameBytes(decompressSync(compressSync(zeros, { check: 'none' })), zeros))
  t.equal(memories.length, length + 4, 'each coder has moved instead')
  t.ok(memories.every(({ isFixed }) => isFixed))
})

t.test('the memory for a large dictionary costs only what the data fills', async (t) => {
  const zeros = Buffer.alloc(5 << 20)
  const packed = compressSync(zeros, { format: 'lzma', preset: 0 })
  packed.writeUInt32LE(1 << 30, 1)
  const before = process.memoryUsage.rss()
  const coders = [new XzDecoder(), new XzEncoder({ filters: 'lzma2:preset=1,dict=1GiB' })]
  feed(coders[0], packed.subarray(0, -20), LZMA_RUN, [])
  feed(coders[1], zeros, LZMA_RUN, [])
  const grown = (process.memoryUsage.rss() - before) >> 20
  t.equal(memories.filter(({ memory }) => (memory.deref()?.buffer.byteLength ?? 0) > 1 << 30).length, 2)
  t.ok(grown < 64, `${grown} MiB`)
  for (const coder of coders)
    t.ok(coder.backend === 'wasm' && coder.memoryUsage < 128 << 20, `${coder.memoryUsage}`)
})
