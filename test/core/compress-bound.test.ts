import t from 'tap'
import { compress } from 'xz-streams'
import { compressBound, type XzEncoderOptions } from '../../lib/core.js'
import { randomBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { expectWorkers } from '../helpers/threads.js'
import { needs, xz } from '../helpers/tools.js'

const noise = randomBytes(300_000)
/** Each short repeat makes the encoder try again, and so cuts the stored chunks short. */
const teasing = Buffer.from(noise)
for (let at = 5000; at < teasing.length; at += 9000) teasing.copy(teasing, at, at - 3000, at - 2980)

t.test('no output is longer than the bound', async (t) => {
  const variants: XzEncoderOptions[] = [
    { preset: 0 },
    { preset: 4, check: 'sha256' },
    { preset: 0, blockSize: 5000, check: 'sha256' },
    { preset: 0, filters: 'auto' },
    { filters: 'x86:start=1 arm:start=4 sparc:start=4 lzma2:preset=0,mf=hc3', blockSize: 70_000 },
    { filters: 'lzma2:mode=store' },
    { preset: 0, format: 'raw' },
    { preset: 0, format: 'lzma' },
    { preset: 0, format: 'zip' },
  ]
  for (const options of variants) {
    for (const data of [0, 1, 100, 65_537]
      .map((length) => noise.subarray(0, length))
      .concat(noise, teasing)) {
      const [length, bound] = [encode(data, options).length, compressBound(data.length, options)]
      t.ok(length <= bound, `${JSON.stringify(options)}: ${data.length} to ${length}, within ${bound}`)
    }
  }
  const tiny = { preset: 0, blockSize: 1, check: 'sha256' } as const
  t.ok(encode(noise.subarray(0, 200), tiny).length <= compressBound(200, tiny), 'a block for each byte')
})

t.test('nor is that of threads', async (t) => {
  const data = randomBytes(2_200_000)
  const options = { preset: 0, threads: 2 }
  t.ok((await compress(data, options)).length <= compressBound(data.length, options))
})

t.test('nor is that of xz', needs('xz'), async (t) => {
  t.ok(xz(noise).length <= compressBound(noise.length))
  t.ok(xz(noise, '-Flzma').length <= compressBound(noise.length, { format: 'lzma' }))
})

t.test('for .xz it is close', async (t) => {
  t.ok(compressBound(0) < 150)
  for (const length of [1e5, 1e7, 2 ** 40]) t.ok(compressBound(length, { filters: 'auto' }) < 1.01 * length)
})

t.test('bad arguments are refused', async (t) => {
  for (const length of [-1, 0.5, NaN, undefined, '1']) {
    t.throws(() => compressBound(length as number), { code: 'LZMA_OPTIONS_ERROR' })
  }
  t.throws(() => compressBound(1, { preset: 10 }), { code: 'LZMA_OPTIONS_ERROR' })
})

expectWorkers(t)
