import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { LZMA_FINISH, LZMA_RUN, XzDecoder } from '../../lib/core.js'
import { decompress, decompressSync } from '../../lib/index.js'
import { attempt, BYTEWISE, decode, feed, randomCuts, tryDecode } from '../helpers/core.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { needs, run, unxz, xz } from '../helpers/tools.js'

const data = textBytes(50_000)
const statedSize = (file: Buffer) => file.readBigInt64LE(5)

t.test('xz reads all three kinds', needs('xz'), async (t) => {
  for (const input of [data, data.subarray(0, 1), data.subarray(0, 0)]) {
    const size = input.length
    const files = [{}, { size }, { size, endMarker: true }].map((kind) =>
      encode(input, { format: 'lzma', ...kind }, randomCuts(1)),
    )
    t.same(files.map(statedSize), [-1n, BigInt(size), BigInt(size)])
    t.ok(files[2].length > files[1].length, 'the marker is written when asked for')
    for (const file of files)
      t.ok(sameBytes(unxz(file), input) && sameBytes(decode(file, {}, randomCuts(2)), input))
  }
  t.ok(sameBytes(unxz(encode(data, { format: 'lzma', filters: 'lzma1:dict=5000,lc=0,lp=2,pb=0' })), data))
})

t.test("we read xz's, also with a size beside the marker", needs('xz'), async (t) => {
  const file = xz(data, '-Flzma')
  t.ok(sameBytes(decode(file, {}, randomCuts(1)), data))
  file.writeBigInt64LE(BigInt(data.length), 5)
  t.ok(sameBytes(decode(file, {}, randomCuts(2)), data))
  for (const wrong of [data.length - 1, data.length + 1]) {
    file.writeBigInt64LE(BigInt(wrong), 5)
    t.equal(tryDecode(file).error?.code, 'LZMA_DATA_ERROR')
  }
})

t.test('no marker, and the last match crosses the end of an output chunk', async (t) => {
  const input = Buffer.concat([data.subarray(0, 300), data.subarray(0, 200)])
  const file = encode(input, { format: 'lzma', size: input.length })
  for (const output of [1, 301, 400, 499, 500])
    t.ok(sameBytes(decode(file, {}, { output }), input), `${output}`)
})

t.test('odd dictionaries decode in little memory when the format is named', needs('xz'), async (t) => {
  for (const dictSize of [0, 1, 4095, 12345, 0xffffffff]) {
    const file = xz(data.subarray(0, 3000), '-Flzma')
    file.writeUInt32LE(dictSize, 1)
    const decoder = new XzDecoder({ format: 'lzma' })
    const pieces: Uint8Array[] = []
    feed(decoder, file.subarray(0, -9), LZMA_RUN, pieces)
    t.ok(
      decoder.memoryUsage > 0 && decoder.memoryUsage < 200_000,
      `${dictSize}: ${decoder.memoryUsage} bytes`,
    )
    const { output, error } = attempt(decoder, file.subarray(-9))
    t.ok(!error && sameBytes(Buffer.concat([...pieces, output]), data.subarray(0, 3000)))
  }
})

t.test('lc + lp above 4, from 7-Zip', needs('7zz'), async (t) => {
  const folder = t.testdir({ data })
  run('7zz', ['a', '-m0=LZMA:lc=8:lp=2:pb=1:d=64k:eos', '-mhc=off', 'a.7z', 'data'], undefined, folder)
  // The archive's one stream lies between its first 32 bytes and its directory.
  const archive = readFileSync(join(folder, 'a.7z'))
  const stream = archive.subarray(32, 32 + archive.readUInt32LE(12))
  const file = Buffer.concat([Buffer.of((1 * 5 + 2) * 9 + 8, 0, 0, 1, 0), Buffer.alloc(8, 0xff), stream])
  t.ok(sameBytes(decode(file, { trailingData: 'error' }, randomCuts(1)), data))
  t.ok(sameBytes(decode(stream, { format: 'raw', filters: 'lzma1:lc=8,lp=2,pb=1' }), data))
  t.equal(tryDecode(file, { memlimit: 1 << 20 }).error?.code, 'LZMA_MEMLIMIT_ERROR', 'the model counts')
})

t.test('without concatenated, whatever follows is trailing data', async (t) => {
  for (const kind of [{}, { size: 100 }]) {
    const file = encode(data.subarray(0, 100), { format: 'lzma', ...kind })
    for (const cuts of [{}, BYTEWISE]) {
      const decoder = new XzDecoder({ concatenated: false })
      t.equal(attempt(decoder, Buffer.concat([file, file]), cuts).output.length, 100)
      t.match(decoder, { format: 'lzma', check: 'none', totalIn: file.length, trailingBytes: file.length })
      const strict = tryDecode(Buffer.concat([file, Buffer.of(0)]), { trailingData: 'error' }, cuts)
      t.same(
        [strict.output.length, strict.error?.code, strict.error?.offset],
        [100, 'LZMA_DATA_ERROR', file.length],
      )
    }
  }
})

const lzma = (text: string, options = {}) => encode(Buffer.from(text), { format: 'lzma', ...options })

/** The output, then the error's code or the count of trailing bytes, for each way to cut the input. */
function outcomes(parts: Uint8Array[], options = {}) {
  const results = [{}, BYTEWISE, { input: 7 }, { input: parts[0].length }].map((cuts) => {
    const decoder = new XzDecoder(options)
    const { output, error } = attempt(decoder, Buffer.concat(parts), cuts)
    return `${output} ${error?.code ?? decoder.trailingBytes}`
  })
  return [...new Set(results)]
}

t.test('joined streams are all decoded', async (t) => {
  const kinds = (text: string) => [
    lzma(text),
    lzma(text, { size: text.length }),
    lzma(text, { size: text.length, endMarker: true }),
    lzma(text, { filters: 'lzma1:lc=0,lp=2,pb=0,dict=64KiB' }),
  ]
  for (const first of kinds('a')) {
    for (const second of kinds('b')) t.same(outcomes([first, second]), ['ab 0'])
  }
  for (const empty of kinds('')) t.same(outcomes([empty, lzma('a'), empty, lzma('b'), empty]), ['ab 0'])
  const odd = lzma('a', { size: 1 })
  odd.writeUInt32LE(1_000_000, 1)
  t.same(outcomes([odd, odd], { format: 'lzma' }), ['aa 0'])

  const long = [{ size: data.length }, {}].map((kind) => encode(data, { format: 'lzma', preset: 0, ...kind }))
  for (const oneShot of [decompress, decompressSync]) {
    t.ok(sameBytes(await oneShot(Buffer.concat(long)), Buffer.concat([data, data])), oneShot.name)
  }
})

t.test('junk after joined streams is trailing data, and the strict rule admits one stream', async (t) => {
  const [a, b] = [lzma('a'), lzma('b')]
  const padding = [1, 18, 40].flatMap((length) => [Buffer.alloc(length), Buffer.alloc(length, 0xff)])
  for (const junk of [...padding, Buffer.from('junk'), Buffer.from(']\n'), data.subarray(0, 99), encode(a)]) {
    t.same(outcomes([a, b, junk]), [`ab ${junk.length}`])
  }
  t.same(outcomes([a, b], { trailingData: 'error' }), ['a LZMA_DATA_ERROR'])
})

t.test('a later stream that is cut, damaged or over a limit is not dropped', async (t) => {
  const [a, b] = [lzma('a'), lzma('b')]
  for (let length = 1; length < b.length; length++) {
    t.match(outcomes([a, b.subarray(0, length)]).join(), /^ab? LZMA_BUF_ERROR$/, `${length} bytes`)
  }
  const dropped = Array.from({ length: 8 * 18 }, (_, bit) => bit).filter((bit) => {
    const damaged = b.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte))
    return outcomes([a, damaged]).includes(`a ${b.length}`)
  })
  t.same(dropped, [])
  t.same(outcomes([lzma('a', { preset: 0 }), b], { memlimit: 1 << 20 }), ['a LZMA_MEMLIMIT_ERROR'])
  t.same(outcomes([a, b], { maxOutputLength: 1 }), ['a LZMA_OUTPUT_LIMIT_ERROR'])
})

t.test('the call that reaches the end is done, and reads on only for another stream', async (t) => {
  const a = lzma('a')
  const output = new Uint8Array(9)
  for (const action of [LZMA_RUN, LZMA_FINISH] as const) {
    for (const length of [0, 4, 40]) {
      const result = new XzDecoder().code(Buffer.concat([a, Buffer.alloc(length)]), output, action)
      t.same(result, { read: a.length, written: 1, done: true })
    }
  }
  const decoder = new XzDecoder()
  t.same(decoder.code(Buffer.concat([a, a]), output), { read: 2 * a.length, written: 2, done: true })
  t.same(decoder.code(a, output), { read: a.length, written: 1, done: true })
})
