import t from 'tap'
import { type BufferCache, LZMA_FINISH, LZMA_RUN, XzDecoder, XzEncoder } from '../../lib/core.js'
import { attempt, BYTEWISE, codeAll, decode, randomCuts } from '../helpers/core.js'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'

const text = textBytes(5000)
const file = encode(text)
const MISUSE = { code: 'LZMA_PROG_ERROR' }

t.test('output before damage is returned, and then every call throws the same error', async (t) => {
  const damaged = Buffer.from(file)
  const checkAt = damaged.length - 12 - 12 - 8
  damaged[checkAt] ^= 1
  const decoder = new XzDecoder()
  t.match(decoder.code(damaged, Buffer.alloc(9000), LZMA_FINISH), { written: 5000, done: false })
  const [first, second] = [1, 2].map(() => attempt(decoder, file).error)
  t.match(first, { code: 'LZMA_DATA_ERROR', message: /CRC64/, offset: checkAt + 1 })
  t.equal(second, first)
  t.ok(sameBytes(decode(damaged, { ignoreCheck: true }), text))
  decoder.reset()
  t.same([decoder.totalIn, decoder.totalOut, decoder.format, decoder.check], [0, 0, undefined, undefined])
  t.ok(sameBytes(codeAll(decoder, file), text))
  t.match(decoder, { totalIn: file.length, totalOut: 5000, format: 'xz', check: 'crc64' })
})

t.test('misuse', async (t) => {
  for (const [coder, input, output] of [
    [new XzEncoder(), text, file],
    [new XzDecoder(), file, text],
  ] as const) {
    t.throws(() => coder.code(5 as never, Buffer.alloc(9)), MISUSE)
    t.throws(() => coder.code(input, [] as never), MISUSE)
    t.throws(() => coder.code(input, Buffer.alloc(9), 4 as never), MISUSE)
    t.ok(sameBytes(codeAll(coder, input), output), 'does no harm')
    t.same(coder.code('', Buffer.alloc(9), LZMA_RUN), { read: 0, written: 0, done: true })
    t.throws(() => coder.code('more', Buffer.alloc(9)), MISUSE)
    coder.reset()
    coder.code(input.subarray(0, 100), Buffer.alloc(99))
    coder.close()
    t.throws(() => coder.code(input, Buffer.alloc(9)), MISUSE)
    coder.reset()
    t.ok(sameBytes(codeAll(coder, input), output))
  }
})

t.test('any kind of bytes is input', async (t) => {
  const expected = encode(Buffer.from('é!!'))
  const bytes = Uint8Array.from(Buffer.from('é!!'))
  for (const input of ['é!!', bytes.buffer, new DataView(bytes.buffer), new Uint16Array(bytes.buffer)]) {
    const output = Buffer.alloc(expected.length)
    t.same(new XzEncoder().code(input, output, LZMA_FINISH), { read: 4, written: output.length, done: true })
    t.ok(sameBytes(output, expected))
  }
})

t.test('the output does not depend on cuts', async (t) => {
  const data = Buffer.concat([text, randomBytes(9000), text])
  for (const options of [
    {},
    { blockSize: 4750 },
    { blockSize: 9000, filters: 'delta x86 lzma2:preset=1' },
    { format: 'lzma' as const },
  ]) {
    const whole = encode(data, options)
    for (const cuts of [BYTEWISE, randomCuts(1)]) t.ok(sameBytes(encode(data, options, cuts), whole))
    t.ok(sameBytes(decode(whole, {}, BYTEWISE), data))
  }
  t.equal(encode(Buffer.alloc(0)).length, 32)
})

t.test('all arrays go back to the cache at the end, at an error and at close', async (t) => {
  let lent = 0
  const cache: BufferCache = { take: () => void lent++, give: () => void lent-- }
  const options = { cache, filters: 'x86 lzma2', blockSize: 2000 }
  const blocks = encode(text, options)
  t.equal(lent, 0)
  t.ok(attempt(new XzDecoder({ cache }), blocks.subarray(0, 500)).error)
  t.equal(lent, 0)
  for (const [coder, input] of [
    [new XzEncoder(options), text],
    [new XzDecoder({ cache }), blocks],
  ] as const) {
    coder.code(input.subarray(0, 500), Buffer.alloc(99))
    t.ok(lent > 0)
    coder.close()
    t.equal(lent, 0)
  }
})
