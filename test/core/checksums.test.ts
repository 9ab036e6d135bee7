import t from 'tap'
import { crc32, crc64 } from '../../lib/core.js'
import { cutRandomly, randomBytes } from '../helpers/data.js'
import { needs, run, xz } from '../helpers/tools.js'

t.test('the published check values', async (t) => {
  t.same([crc32('123456789'), crc64('123456789')], [0xcbf43926, 0x995dc9bbdf1939fan])
  t.same([crc32(''), crc64(''), crc32('', 7), crc64('', 2n ** 64n - 1n)], [0, 0n, 7, 2n ** 64n - 1n])
})

t.test('they are the checks that xz stores, whole and in pieces', needs('xz'), async (t) => {
  // Short input runs on JavaScript, and long input on WebAssembly.
  for (const data of [randomBytes(1001), randomBytes(200_003)]) {
    const [stored32, stored64] = ['crc32', 'crc64'].map((check) => {
      const folder = t.testdir({ 'a.xz': xz(data, '-0', `--check=${check}`) })
      const rows = run('xz', ['--robot', '-lvv', 'a.xz'], '', folder).toString().split('\n')
      return BigInt(`0x${rows.find((row) => row.startsWith('block'))!.split('\t')[10]}`)
    })
    const pieces = cutRandomly(data)
    t.equal(crc32(data), Number(stored32))
    t.equal(
      pieces.reduce((crc, piece) => crc32(piece, crc), 0),
      Number(stored32),
    )
    t.equal(crc64(data), stored64)
    t.equal(
      pieces.reduce((crc, piece) => crc64(piece, crc), 0n),
      stored64,
    )
  }
})

t.test('bad arguments are refused', async (t) => {
  for (const previous of [-1, 2 ** 32, 0.5, 1n]) {
    t.throws(() => crc32('', previous as number), { code: 'LZMA_OPTIONS_ERROR' })
  }
  for (const previous of [-1n, 2n ** 64n, 1]) {
    t.throws(() => crc64('', previous as bigint), { code: 'LZMA_OPTIONS_ERROR' })
  }
  t.throws(() => crc32(undefined as never), { code: 'LZMA_PROG_ERROR' })
})
