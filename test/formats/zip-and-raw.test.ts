import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { crc32 } from 'node:zlib'
import t from 'tap'
import { decode, randomCuts, tryDecode } from '../helpers/core.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { needs, run } from '../helpers/tools.js'

const data = textBytes(60_000)
const size = data.length
const HAS_MARKER = 2

function firstEntry(zip: Buffer) {
  const start = 30 + zip.readUInt16LE(26) + zip.readUInt16LE(28)
  return { hasMarker: (zip[6] & HAS_MARKER) > 0, payload: zip.subarray(start, start + zip.readUInt32LE(18)) }
}

/** A zip file whose one entry, 'a', is `payload`. */
function zipOf(payload: Buffer, hasMarker: boolean) {
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer)
  const halves = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer)
  const shared = [
    halves(63, hasMarker ? HAS_MARKER : 0, 14, 0, 33),
    words(crc32(data), payload.length, size),
    halves(1, 0),
  ]
  const entry = Buffer.concat([words(0x04034b50), ...shared, Buffer.from('a'), payload])
  const listing = Buffer.concat([
    words(0x02014b50),
    halves(63),
    ...shared,
    Buffer.alloc(14),
    Buffer.from('a'),
  ])
  return Buffer.concat([
    entry,
    listing,
    words(0x06054b50),
    halves(0, 0, 1, 1),
    words(listing.length, entry.length),
    halves(0),
  ])
}

t.test("we read Python's and 7-Zip's zip entries", needs('python3', '7zz'), async (t) => {
  const folder = t.testdir({ data })
  run(
    'python3',
    ['-c', "import zipfile as z\nwith z.ZipFile('marker.zip', 'w', z.ZIP_LZMA) as f: f.write('data')"],
    '',
    folder,
  )
  run('7zz', ['a', '-mm=LZMA:eos=off', 'bare.zip', 'data'], '', folder)
  const [marked, bare] = ['marker.zip', 'bare.zip'].map((name) =>
    firstEntry(readFileSync(join(folder, name))),
  )
  t.same([marked.hasMarker, bare.hasMarker], [true, false])
  const strict = { format: 'zip', trailingData: 'error' } as const
  t.ok(sameBytes(decode(marked.payload, strict, randomCuts(1)), data))
  t.ok(sameBytes(decode(marked.payload, { ...strict, size }, randomCuts(2)), data))
  t.ok(sameBytes(decode(bare.payload, { ...strict, size }, randomCuts(3)), data))
  t.equal(tryDecode(bare.payload, strict).error?.code, 'LZMA_BUF_ERROR', 'no marker and no size')
  const raw = { format: 'raw', filters: 'lzma1', size } as const
  t.ok(sameBytes(decode(bare.payload.subarray(9), raw, randomCuts(4)), data), 'raw with no marker')
})

t.test('Python and 7-Zip read ours', needs('python3', '7zz'), async (t) => {
  for (const endMarker of [true, false]) {
    const folder = t.testdir({
      'a.zip': zipOf(encode(data, { format: 'zip', endMarker }, randomCuts(1)), endMarker),
    })
    const script = "import sys, zipfile; sys.stdout.buffer.write(zipfile.ZipFile('a.zip').read('a'))"
    t.ok(sameBytes(run('python3', ['-c', script], '', folder), data))
    t.ok(sameBytes(run('7zz', ['x', '-so', 'a.zip'], '', folder), data))
  }
})

t.test("raw streams agree with Python's lzma", needs('python3'), async (t) => {
  const python = (job: string, input: Buffer) => {
    const chain = "[{'id': lzma.FILTER_DELTA, 'dist': 2}, {'id': lzma.FILTER_LZMA1, 'lc': 1}]"
    const call = `lzma.${job}(sys.stdin.buffer.read(), lzma.FORMAT_RAW, filters=${chain})`
    return run('python3', ['-c', `import lzma, sys; sys.stdout.buffer.write(${call})`], input)
  }
  const options = { format: 'raw', filters: 'delta:dist=2 lzma1:lc=1' } as const
  t.ok(sameBytes(decode(python('compress', data), options, randomCuts(1)), data))
  t.ok(sameBytes(python('decompress', encode(data, options, randomCuts(2))), data))
})

t.test('size is exact', async (t) => {
  const input = data.subarray(0, 2000)
  for (const [filters, ending] of [
    ['lzma2'],
    ['x86 lzma2'],
    ['lzma1'],
    ['x86 lzma1', { endMarker: false }],
  ] as const) {
    const raw = encode(input, { format: 'raw', filters, ...ending })
    t.ok(sameBytes(decode(raw, { format: 'raw', filters, size: 2000 }, { output: 2000 }), input), filters)
    for (const size of [1990, 2100]) {
      const { output, error } = tryDecode(raw, { format: 'raw', filters, size })
      t.ok(output.length <= size && /DATA|BUF/.test(error?.code ?? ''), `${filters} is not ${size} bytes`)
    }
  }
  t.match(tryDecode(Buffer.from('PK\x03\x04 and so on'), { format: 'zip' }).error, {
    code: 'LZMA_FORMAT_ERROR',
    message: /zip archive/,
  })
})
