import { crc32 } from 'node:zlib'
import t from 'tap'
import { LZMA_FINISH, XzDecoder, XzEncoder } from '../../lib/core.js'
import { IndexDecoder, IndexEncoder } from '../../lib/formats/xz/stream-index.js'
import { Buffers } from '../../lib/stage.js'
import { attempt, BYTEWISE, decode, feed, pausing, tryDecode } from '../helpers/core.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { needsShared, readConformanceFile } from '../helpers/shared.js'
import { needs, run, tryRun, unxz, xz } from '../helpers/tools.js'

const text = textBytes(200)

t.test('every prefix is truncated, and every flipped bit is noticed', needs('xz'), async (t) => {
  for (const args of [['--block-size=120'], ['-T2', '--block-size=120', '--x86', '--lzma2=preset=0']]) {
    const file = xz(text, '-0', ...args)
    t.same(
      new Set(Array.from(file, (_, length) => tryDecode(file.subarray(0, length)).error?.code)),
      new Set(['LZMA_BUF_ERROR']),
    )
    let unnoticed = 0
    for (let bit = 0; bit < file.length * 8; bit++) {
      const damaged = Buffer.from(file)
      damaged[bit >> 3] ^= 1 << (bit & 7)
      const { output, error } = tryDecode(damaged, {}, { output: 1024 })
      if (error ? error.offset === undefined : !sameBytes(output, text)) unnoticed++
    }
    t.equal(unnoticed, 0)
  }
})

t.test("a block header with a repaired CRC32 gets xz's verdict", needs('xz'), async (t) => {
  const file = encode(text, { blockSize: 1000, filters: 'delta lzma2:preset=0' })
  const crcAt = 12 + file[12] * 4
  for (let at = 13; at < crcAt; at++) {
    for (const change of [1, -1, 0x80]) {
      const changed = Buffer.from(file)
      changed[at] += change
      changed.writeUInt32LE(crc32(changed.subarray(12, crcAt)), crcAt)
      const [whole, bytewise] = [{}, BYTEWISE].map((cuts) => tryDecode(changed, {}, cuts).error?.code)
      t.same(
        [!whole, bytewise],
        [tryRun('xz', ['-t'], changed).status === 0, whole],
        `byte ${at} + ${change}`,
      )
    }
  }
})

t.test('blockSize cuts blocks and states their sizes', needs('xz'), async (t) => {
  const file = encode(text, { blockSize: 100 })
  const listing = run('xz', ['--robot', '-lvv', 'a.xz'], '', t.testdir({ 'a.xz': file })).toString()
  const blocks = listing
    .split('\n')
    .map((line) => line.split('\t'))
    .filter(([kind]) => kind === 'block')
  t.same(
    blocks.map((fields) => [fields[7], fields[12]]),
    [
      ['100', 'cu'],
      ['100', 'cu'],
    ],
  )
})

t.test('a long index is verified to its first record', needs('xz'), async (t) => {
  const data = textBytes(1100)
  const file = encode(data, { blockSize: 1, preset: 0 })
  t.ok(sameBytes(unxz(file), data) && sameBytes(decode(file), data))
  const crcAt = file.length - 16
  const indexAt = crcAt - file.readUInt32LE(file.length - 8) * 4
  file[indexAt + 4]++
  file.writeUInt32LE(crc32(file.subarray(indexAt, crcAt)), crcAt)
  t.match(tryDecode(file).error, { code: 'LZMA_DATA_ERROR', message: /sizes in the index/ })
})

t.test('an index holds sizes beyond 4 GiB', async (t) => {
  const records = [
    [2 ** 32 + 5, 2 ** 33],
    [2 ** 31, Number.MAX_SAFE_INTEGER],
  ]
  const encoder = new IndexEncoder()
  for (const [unpadded, size] of records) encoder.add(unpadded, size)
  const read: number[][] = []
  const io = new Buffers()
  io.setInput(encoder.finish(0))
  t.ok(new IndexDecoder({ onCount: () => {}, onRecord: (...record) => read.push(record) }).code(io))
  t.same([read, io.inputLeft], [records, 12])
})

t.test('ignoreCheck admits an unknown check', needsShared(), async (t) => {
  const file = readConformanceFile('unsupported-check.xz')
  t.equal(tryDecode(file).error?.code, 'LZMA_UNSUPPORTED_CHECK')
  const decoder = new XzDecoder({ ignoreCheck: true })
  t.equal(attempt(decoder, file).output.toString(), 'Hello\nWorld!\n')
  t.equal(decoder.check, 'unknown-2')
})

t.test('long work pauses when told to, with output or without, and still ends', async (t) => {
  const empty = encode(Buffer.alloc(0))
  const jobs = {
    padding: [new XzDecoder(), Buffer.concat([empty, Buffer.alloc(4 << 20)])],
    streams: [new XzDecoder(), Buffer.concat(Array(200).fill(empty))],
    blocks: [new XzDecoder(), encode(text, { blockSize: 1, filters: 'x86 lzma2' })],
    encoding: [new XzEncoder({ blockSize: 5 }), text],
    filtering: [new XzEncoder({ filters: 'delta lzma2:preset=0' }), Buffer.alloc(1 << 20)],
    choosing: [new XzEncoder({ filters: 'auto' }), Buffer.alloc(1 << 20)],
  } as const
  for (const [name, [coder, input]] of Object.entries(jobs)) {
    const io = new Buffers()
    io.setInput(input)
    io.setOutput(Buffer.alloc(10_000))
    io.shouldPause = () => true
    let calls = 1
    while (!coder.run(io, LZMA_FINISH) && calls < 10_000) calls++
    t.ok(calls > 10 && calls < 10_000, `${name}: ${calls} calls`)
  }
})

t.test('a decoder pauses inside compressed data, however much room it has', async (t) => {
  const plain = textBytes(300_000)
  for (const options of [{}, { filters: 'x86 lzma2' }, { format: 'lzma' }] as const) {
    const pieces: Uint8Array[] = []
    feed(pausing(new XzDecoder()), encode(plain, options), LZMA_FINISH, pieces, 1 << 20)
    const longest = Math.max(...pieces.map(({ length }) => length))
    t.ok(longest < 20_000, `${longest} bytes at most in one call`)
    t.ok(sameBytes(Buffer.concat(pieces), plain))
  }
})
