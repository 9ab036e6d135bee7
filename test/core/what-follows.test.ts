import t from 'tap'
import { LZMA_FINISH, LZMA_RUN, XzDecoder, type XzDecoderOptions } from '../../lib/core.js'
import { attempt, BYTEWISE } from '../helpers/core.js'
import { encode } from '../helpers/encode.js'

const [a, b] = ['a', 'b'].map((text) => encode(Buffer.from(text)))
const zeros = (length: number) => Buffer.alloc(length)
const junk = Buffer.from('junk')

/** The output, then the error's code or the count of trailing bytes. Throws if cuts change that. */
function outcome(tail: Uint8Array[], options: XzDecoderOptions = {}) {
  const input = Buffer.concat([a, ...tail])
  const results = [{}, BYTEWISE, { input: 5 }].map((cuts) => {
    const decoder = new XzDecoder(options)
    const { output, error } = attempt(decoder, input, cuts)
    if (!error && decoder.totalIn + decoder.trailingBytes !== input.length)
      throw new Error('Bytes are miscounted')
    return `${output} ${error?.code ?? decoder.trailingBytes}`
  })
  if (new Set(results).size > 1) throw new Error(`Cuts matter: ${results}`)
  return results[0]
}

t.test('the same in both modes', async (t) => {
  for (const trailingData of ['ignore', 'error'] as const) {
    const of = (...tail: Uint8Array[]) => outcome(tail, { trailingData })
    t.equal(of(zeros(8)), 'a 0')
    t.equal(of(zeros(4), b, zeros(8)), 'ab 0')
    for (let length = 1; length <= 13; length++)
      t.equal(of(zeros(4), b.subarray(0, length)), 'a LZMA_BUF_ERROR')
    t.equal(of(b.subarray(0, 6), junk, junk), 'a LZMA_DATA_ERROR')
    for (const length of [1, 2, 3, 17]) t.equal(of(zeros(length), b), 'a LZMA_DATA_ERROR')
  }
})

t.test('no damage to the magic of a later stream drops it silently', async (t) => {
  const damaged = [0, 1, 2, 3, 4, 5].flatMap((at) => [
    ...[0, 0xfd, b[at] ^ 1]
      .filter((byte) => byte !== b[at])
      .map((byte) => Buffer.from(b).fill(byte, at, at + 1)),
    Buffer.from(b).fill(0, 0, at + 1),
  ])
  for (const padding of [0, 4, 5]) {
    t.same(
      new Set(damaged.map((stream) => outcome([zeros(padding), stream]))),
      new Set(['a LZMA_DATA_ERROR']),
    )
  }
})

t.test('anything else is trailing data', async (t) => {
  const tails = [
    [junk],
    [zeros(1)],
    [zeros(7)],
    [zeros(4), junk],
    [b.subarray(0, 3), junk],
    [junk, b],
    [zeros(1), b.subarray(0, 2)],
  ]
  for (const tail of tails) {
    t.equal(outcome(tail), `a ${Buffer.concat(tail).length}`)
    t.equal(outcome(tail, { trailingData: 'error' }), 'a LZMA_DATA_ERROR')
  }
})

t.test('concatenated: false stops at the end of the first stream', async (t) => {
  t.equal(outcome([b], { concatenated: false }), `a ${b.length}`)
  t.equal(outcome([zeros(4)], { concatenated: false, trailingData: 'error' }), 'a LZMA_DATA_ERROR')
  const both = Buffer.concat([a, b])
  t.same(new XzDecoder({ concatenated: false }).code(both, zeros(9)), {
    read: a.length,
    written: 1,
    done: true,
  })
  const decoder = new XzDecoder()
  t.same(decoder.code(both, zeros(9), LZMA_RUN), { read: both.length, written: 2, done: false })
  t.same(decoder.code('', zeros(0), LZMA_FINISH), { read: 0, written: 0, done: true })
})
