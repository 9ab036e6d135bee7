import t from 'tap'
import { decodeMicroLzma, encodeMicroLzma, type XzError } from '../../lib/core.js'
import { sameBytes, textBytes } from '../helpers/data.js'

const data = textBytes(20_000)

t.test('every output length is filled and decodes', async (t) => {
  const wrong = Array.from({ length: 300 }, (_, index) => 6 + index).filter((limit) => {
    const { output, read } = encodeMicroLzma(data.subarray(0, 2000), limit, { lc: 1, lp: 1, pb: 0 })
    return (
      output.length > limit ||
      output.length < limit - 4 ||
      !sameBytes(decodeMicroLzma(output, read), data.subarray(0, read))
    )
  })
  t.same(wrong, [])
})

t.test('input that fits is taken whole, and any start of it can be decoded', async (t) => {
  const { output, read } = encodeMicroLzma(data, 2 ** 40)
  t.equal(read, data.length)
  for (const size of [0, 1, 777, read]) t.ok(sameBytes(decodeMicroLzma(output, size), data.subarray(0, size)))
  const empty = encodeMicroLzma('', 6)
  t.same([empty.read, decodeMicroLzma(empty.output, 0).length], [0, 0])
})

t.test('exact data may be empty, and a fault has the output before it', async (t) => {
  t.equal(decodeMicroLzma(encodeMicroLzma('', 6).output, 0, { exact: true }).length, 0)
  const { output, read } = encodeMicroLzma(data, 100_000)
  const error = t.throws(() => decodeMicroLzma(output.subarray(0, -20), read)) as XzError
  const { length } = error.partialOutput!
  t.ok(length > read - 200 && sameBytes(error.partialOutput!, data.subarray(0, length)))
})

t.test('faults', async (t) => {
  const { output, read } = encodeMicroLzma(data, 100_000)
  t.throws(() => decodeMicroLzma(output.subarray(0, -20), read), { code: 'LZMA_BUF_ERROR' })
  t.throws(() => decodeMicroLzma('', 1), { code: 'LZMA_BUF_ERROR' })
  t.throws(() => decodeMicroLzma(output, 2 ** 50), { code: /BUF|DATA/ }, 'the size is not allocated')
  t.throws(() => decodeMicroLzma(output, read, { dictSize: 4096 }), { code: 'LZMA_DATA_ERROR' })
  t.throws(() => decodeMicroLzma(new Uint8Array(9), 1), { code: 'LZMA_FORMAT_ERROR' })
  t.throws(() => decodeMicroLzma(output, -1), { code: 'LZMA_OPTIONS_ERROR', message: /size/ })
  t.throws(() => encodeMicroLzma(data, 5), { code: 'LZMA_OPTIONS_ERROR', message: /maxOutputLength.* 6 / })
  t.throws(() => encodeMicroLzma(data, 99, { pb: 5 }), { code: 'LZMA_OPTIONS_ERROR', message: /pb/ })
})
