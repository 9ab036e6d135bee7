import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { setImmediate } from 'node:timers/promises'
import t from 'tap'
import { createBufferCache, type XzEncoderOptions } from '../../lib/core.js'
import { decode, tryDecode } from '../helpers/core.js'
import { randomBytes, sameBytes, seeded } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { mixedBytes } from '../helpers/mixed.js'

/** Hands out buffers that are full of `pattern`, as if an earlier stream had left it there. */
function dirtyCache(pattern: Uint8Array) {
  const cache = {
    takes: 0,
    take(byteLength: number) {
      cache.takes++
      return Buffer.alloc(byteLength, pattern).buffer
    },
    give() {},
  }
  return cache
}

const plain = mixedBytes(50_000)
const dirt = [randomBytes(1009), Buffer.from([0xff]), Buffer.from([7, 0, 0, 0]), plain]

t.test("old contents have no effect on an encoder's output", async (t) => {
  const chains = ['preset=1', 'dict=64KiB', 'dict=64KiB,mf=hc4', 'dict=64KiB,mf=bt4', 'dict=4KiB,mf=bt2']
  for (const chain of chains) {
    for (const input of [plain, plain.subarray(0, 700)]) {
      const options: XzEncoderOptions = { filters: `lzma2:${chain}` }
      const clean = encode(input, { ...options, cache: false })
      const caches = dirt.map(dirtyCache)
      t.ok(
        caches.every((cache) => sameBytes(encode(input, { ...options, cache }), clean)),
        chain,
      )
      t.ok(caches.every(({ takes }) => takes > 0))
    }
  }
})

t.test("nor on a decoder's output or verdict, however its input is damaged", async (t) => {
  const next = seeded(9)
  for (const format of ['xz', 'lzma'] as const) {
    const packed = encode(plain.subarray(0, 9000), format === 'xz' ? { check: 'none' } : { format })
    const caches = dirt.map(dirtyCache)
    let differences = 0
    let failures = 0
    for (let round = 0; round < 400; round++) {
      const damaged = Buffer.from(packed.subarray(0, round % 4 ? Infinity : next(packed.length)))
      // Mostly near the start, where a wrong distance points before the first byte.
      damaged[13 + next(1 + next(packed.length - 13))] ^= 1 << next(8)
      const clean = tryDecode(damaged, { cache: false })
      const dirty = tryDecode(damaged, { cache: caches[round % caches.length] })
      if (!sameBytes(clean.output, dirty.output) || clean.error?.message !== dirty.error?.message)
        differences++
      if (clean.error) failures++
    }
    t.equal(differences, 0, format)
    t.ok(failures > 300 && caches.every(({ takes }) => takes > 0))
  }
})

t.test('a second stream allocates nothing', async (t) => {
  const inner = createBufferCache()
  let misses = 0
  const cache = { give: inner.give, take: (length: number) => inner.take(length) ?? void misses++ }
  const roundTrip = () => decode(encode(plain.subarray(0, 2048), { cache }), { cache })
  roundTrip()
  t.ok(misses > 0)
  misses = 0
  roundTrip()
  t.equal(misses, 0)
})

t.test('the cache is bounded, and drops the longest unused first', async (t) => {
  const cache = createBufferCache({ maxBytes: 100 })
  for (const length of [40, 41, 42, 101]) cache.give(new ArrayBuffer(length))
  t.same(
    [40, 41, 42, 42, 101].map((length) => cache.take(length)?.byteLength),
    [undefined, 41, 42, undefined, undefined],
  )
  t.throws(() => createBufferCache({ maxBytes: -1 }), { code: 'LZMA_OPTIONS_ERROR' })
})

t.test('the garbage collector takes what is not in use', async (t) => {
  setFlagsFromString('--expose-gc')
  const cache = createBufferCache()
  cache.give(new ArrayBuffer(1 << 20))
  await setImmediate()
  runInNewContext('gc')()
  t.equal(cache.take(1 << 20), undefined)
})
