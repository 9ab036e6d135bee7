import t from 'tap'
import { XzDecoder } from '../../lib/core.js'
import { attempt, BYTEWISE, decode, randomCuts, tryDecode } from '../helpers/core.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { needs, run } from '../helpers/tools.js'

const lzip = (input: Uint8Array | string, ...args: string[]) => run('lzip', ['-c', ...args], input)

t.test('files of one member and of several', needs('lzip'), async (t) => {
  const data = textBytes(500_000)
  for (const args of [['-0'], ['-1', '-b100kB'], ['-1', '-s5000']]) {
    t.ok(sameBytes(decode(lzip(data, ...args), { format: 'lzip' }, randomCuts(1)), data), args.join(' '))
  }
  t.equal(decode(Buffer.concat([lzip('a'), lzip(''), lzip('b')]), {}, BYTEWISE).toString(), 'ab')
})

t.test('what follows a member', needs('lzip'), async (t) => {
  const member = lzip('a')
  for (const trailingData of ['ignore', 'error'] as const) {
    for (const cuts of [{}, BYTEWISE]) {
      for (const tail of ['', 'x', 'LZx', 'LZIp\x01', 'LZIp and more', 'Lzip\x01\x0c\0', '\0\0\0\0']) {
        const decoder = new XzDecoder({ trailingData })
        t.equal(attempt(decoder, Buffer.concat([member, Buffer.from(tail)]), cuts).error, undefined)
        t.match(decoder, {
          format: 'lzip',
          check: 'crc32',
          totalIn: member.length,
          trailingBytes: tail.length,
        })
      }
      for (const tail of ['L', 'LZ', 'LZI', 'LZIP']) {
        const { output, error } = tryDecode(
          Buffer.concat([member, Buffer.from(tail)]),
          { trailingData },
          cuts,
        )
        t.same([output.toString(), error?.code], ['a', 'LZMA_BUF_ERROR'], `${tail} and the end`)
      }
    }
  }
  const two = Buffer.concat([member, lzip('b')])
  t.equal(decode(two, { concatenated: false }).toString(), 'a')
  t.equal(tryDecode(two, { concatenated: false, trailingData: 'error' }).error?.code, 'LZMA_DATA_ERROR')
})

t.test('damage to the magic of a later member does not drop it silently', needs('lzip'), async (t) => {
  const [first, second] = [lzip('a'), lzip('b')]
  const damaged = Array.from({ length: 32 }, (_, bit) =>
    second.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)),
  ).concat(Buffer.from(second).fill(0, 0, 2))
  for (const trailingData of ['ignore', 'error'] as const) {
    for (const cuts of [{}, BYTEWISE]) {
      const outcomes = damaged.map((member) => {
        const { output, error } = tryDecode(Buffer.concat([first, member]), { trailingData }, cuts)
        return `${output} ${error?.code}`
      })
      t.same(new Set(outcomes), new Set(['a LZMA_DATA_ERROR']))
    }
  }
})

t.test(
  'a stream of another format is trailing data that the strict rule refuses',
  needs('lzip'),
  async (t) => {
    for (const format of ['xz', 'lzma'] as const) {
      const file = Buffer.concat([lzip('a'), encode(Buffer.from('b'), { format })])
      t.equal(decode(file).toString(), 'a')
      t.equal(tryDecode(file, { trailingData: 'error' }, BYTEWISE).error?.code, 'LZMA_DATA_ERROR', format)
    }
  },
)

t.test('ignoreCheck skips the CRC32, and memlimit holds', needs('lzip'), async (t) => {
  const member = lzip('abc')
  member[member.length - 20] ^= 1
  t.equal(tryDecode(member).error?.code, 'LZMA_DATA_ERROR')
  t.equal(decode(member, { ignoreCheck: true }).toString(), 'abc')
  member[5] = 29
  t.equal(tryDecode(member, { memlimit: 1 << 20 }).error?.code, 'LZMA_MEMLIMIT_ERROR')
})
