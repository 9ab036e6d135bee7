import t from 'tap'
import {
  decoderMemoryUsage,
  encoderMemoryUsage,
  LZMA_FINISH,
  LZMA_RUN,
  XzDecoder,
  XzEncoder,
  type XzEncoderOptions,
  type XzError,
} from '../../lib/core.js'
import { BACKENDS } from '../helpers/backends.js'
import { BYTEWISE, feed, tryDecode } from '../helpers/core.js'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'

const text = textBytes(3000)

t.test('memlimit is checked at every header, and raising it lets decoding go on', async (t) => {
  const file = Buffer.concat([
    encode(text, { preset: 0 }),
    encode(text, { filters: 'lzma2:dict=1GiB,mf=hc3' }),
  ])
  const { output, error } = tryDecode(file, { memlimit: 64 << 20 })
  t.ok(sameBytes(output, text))
  t.match(error, { code: 'LZMA_MEMLIMIT_ERROR', memlimit: 64 << 20 })
  t.ok(error!.memoryNeeded! > 2 ** 30 && error!.memoryNeeded! < 1.01 * 2 ** 30)

  for (const step of [1, 7, file.length]) {
    const decoder = new XzDecoder({ memlimit: 0 })
    t.equal(decoder.memlimit, 1)
    const out = Buffer.alloc(7000)
    let raises = 0
    for (let inPos = 0, outPos = 0, done = false; !done;) {
      const call = () =>
        decoder.code(
          file.subarray(inPos, inPos + step),
          out.subarray(outPos),
          inPos + step < file.length ? LZMA_RUN : LZMA_FINISH,
        )
      try {
        const result = call()
        inPos += result.read
        outPos += result.written
        done = result.done
      } catch (error) {
        t.throws(call, { code: 'LZMA_MEMLIMIT_ERROR' })
        decoder.memlimit = (error as XzError).memoryNeeded!
        if (++raises > 2) throw error
      }
    }
    t.same([raises, decoder.totalIn, decoder.totalOut], [2, file.length, 6000])
    t.ok(sameBytes(out.subarray(3000, 6000), text))
  }
})

t.test('a stated size lowers what a header asks for', async (t) => {
  t.equal(tryDecode(encode(text, { preset: 9, blockSize: 1 << 20 }), { memlimit: 100_000 }).error, undefined)
  t.equal(tryDecode(encode(text, { preset: 9, size: text.length }), { memlimit: 100_000 }).error, undefined)
})

t.test('maxOutputLength', async (t) => {
  for (const options of [{}, { blockSize: 1000 }, { filters: 'x86 lzma2' }, { format: 'lzma' as const }]) {
    const file = encode(text, options)
    for (const cuts of [{}, BYTEWISE]) {
      t.equal(tryDecode(file, { maxOutputLength: 3000 }, cuts).error, undefined)
      for (const maxOutputLength of [0, 1000, 2999]) {
        const { output, error } = tryDecode(file, { maxOutputLength }, cuts)
        t.same([output.length, error?.code], [maxOutputLength, 'LZMA_OUTPUT_LIMIT_ERROR'])
      }
    }
  }
})

t.test('the estimates are what the coders come to hold', async (t) => {
  const data = Buffer.concat([textBytes(100_000), randomBytes(1_500_000)])
  const variants: XzEncoderOptions[] = [
    { preset: 0 },
    { filters: 'x86 lzma2:dict=300KiB' },
    { preset: 0, blockSize: 700_000 },
    { preset: 0, format: 'lzma' },
    { preset: 0, filters: 'auto' },
  ]
  for (const options of BACKENDS.flatMap((backend) => variants.map((variant) => ({ ...variant, backend })))) {
    const peakOf = (coder: XzEncoder | XzDecoder, input: Uint8Array, pieces: Uint8Array[]) => {
      let peak = 0
      const watched = {
        code: (...call: Parameters<typeof coder.code>) => (
          (peak = Math.max(peak, coder.memoryUsage)),
          coder.code(...call)
        ),
      }
      feed(watched, input, LZMA_FINISH, pieces)
      t.equal(coder.memoryUsage, 0)
      return peak
    }
    const pieces: Uint8Array[] = []
    const [encoderLimit, decoderLimit] = [encoderMemoryUsage(options), decoderMemoryUsage(options)]
    const encoderShare =
      peakOf(new XzEncoder({ ...options, memlimit: encoderLimit }), data, pieces) / encoderLimit
    const decoderShare =
      peakOf(new XzDecoder({ memlimit: decoderLimit, backend: options.backend }), Buffer.concat(pieces), []) /
      decoderLimit
    t.ok(encoderShare > 0.9 && encoderShare <= 1, `encoder ${encoderShare}`)
    t.ok(decoderShare > 0.8 && decoderShare <= 1, `decoder ${decoderShare}`)
    t.throws(() => new XzEncoder({ ...options, memlimit: encoderLimit - 1 }), {
      code: 'LZMA_MEMLIMIT_ERROR',
      memoryNeeded: encoderLimit,
    })
  }
})

t.test('size must be exact', async (t) => {
  for (const size of [0, 2999, 3001])
    t.throws(() => encode(text, { size }, { input: 100 }), { code: 'LZMA_PROG_ERROR', message: /size/ })
})

t.test('a memlimit that a preset has fitted in stays enough', async (t) => {
  const mebibytes = [1.16, 4.69, 15.71, 32.72, 32.76, 64.79, 62.84, 124.84, 264.84, 488.84]
  const tooLarge = mebibytes.filter((limit, preset) => encoderMemoryUsage({ preset }) > limit * 2 ** 20)
  t.same(tooLarge, [])
})

t.test('so does one for extreme, or for a chain or a tree', async (t) => {
  const kibibytes = {
    'preset=0e': 3594,
    'preset=1e': 12_426,
    'preset=9e': 639_626,
    'preset=0,mf=hc3': 2277,
    'preset=6,mf=bt4': 94_858,
    'preset=6e,mf=bt4': 94_858,
    'preset=1e,mf=hc4': 8330,
  }
  for (const [options, limit] of Object.entries(kibibytes))
    t.ok(encoderMemoryUsage({ filters: `lzma2:${options}` }) <= limit * 1024, options)
})
