import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { setImmediate } from 'node:timers/promises'
import t from 'tap'
import { createBufferCache, type XzEncoderOptions } from '../../lib/core.js'
import { BACKENDS, summaryOf } from '../helpers/backends.js'
import { decode, tryDecode } from '../helpers/core.js'
import { randomBytes, sameBytes, seeded } from '../helpers/data.js'
import { dirty, soiled } from '../helpers/dirt.js'
import { encode } from '../helpers/encode.js'
import { mixedBytes } from '../helpers/mixed.js'

const plain = mixedBytes(50_000)
const patterns = [randomBytes(1009), Buffer.from([0xff]), Buffer.from([7, 0, 0, 0]), plain]
const CLEAN = { backend: 'js', cache: false } as const

for (const backend of BACKENDS) {
  t.test(`old contents have no effect on an encoder's output: ${backend}`, async (t) => {
    const chains = ['preset=1', 'dict=64KiB', 'dict=64KiB,mf=hc4', 'dict=64KiB,mf=bt4', 'dict=4KiB,mf=bt2']
    for (const chain of chains) {
      for (const input of [plain, plain.subarray(0, 700)]) {
        const options: XzEncoderOptions = { filters: `lzma2:${chain}` }
        const clean = encode(input, { ...options, ...CLEAN })
        soiled.count = 0
        const files = patterns.map((dirt) => encode(input, { ...options, ...dirty(backend, dirt, true) }))
        t.ok(soiled.count >= patterns.length)
        // The shared cache has what the other chains have left.
        files.push(encode(input, { ...options, backend }))
        t.ok(
          files.every((file) => sameBytes(file, clean)),
          chain,
        )
      }
    }
  })

  t.test(`nor on a decoder's output or verdict, however its input is damaged: ${backend}`, async (t) => {
    const next = seeded(9)
    for (const format of ['xz', 'lzma'] as const) {
      const packed = encode(plain.subarray(0, 9000), format === 'xz' ? { check: 'none' } : { format })
      let differences = 0
      let failures = 0
      soiled.count = 0
      for (let round = 0; round < 400; round++) {
        const damaged = Buffer.from(packed.subarray(0, round % 4 ? Infinity : next(packed.length)))
        // Mostly near the start, where a wrong distance points before the first byte.
        damaged[13 + next(1 + next(packed.length - 13))] ^= 1 << next(8)
        const clean = tryDecode(damaged, CLEAN)
        const memory = dirty(backend, patterns[round % patterns.length], round % 7 === 0)
        if (summaryOf(tryDecode(damaged, memory)) !== summaryOf(clean)) differences++
        if (clean.error) failures++
      }
      t.equal(differences, 0, format)
      t.ok(failures > 300 && soiled.count > 40)
    }
  })
}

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
