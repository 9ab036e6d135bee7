import { PassThrough } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import t from 'tap'
import { LZMA_FINISH, XzDecoder } from '../../lib/core.js'
import { createXzDecompressor, decompress, decompressSync } from '../../lib/index.js'
import { cut } from '../helpers/data.js'
import { feed, kinds, scriptKind } from '../helpers/streams.js'
import { testTrailingData } from '../helpers/suites/trailing-data.js'
import { needs, xz } from '../helpers/tools.js'

for (const kind of kinds) {
  t.test(`${kind.name}: what follows a stream`, needs('xz'), async (t) => {
    const [a, b, junk] = [xz('a'), xz('b'), Buffer.from('junk')]
    const padded = [a, Buffer.alloc(4), b, Buffer.alloc(8)]
    const cases = [
      [padded, {}, 'ab', 0],
      [[a, junk], {}, 'a', 4],
      [[a, junk], { trailingData: 'error' }, 'a', 'LZMA_DATA_ERROR'],
      [[a, b.subarray(0, 3)], {}, 'a', 'LZMA_BUF_ERROR'],
      [[a, b], { concatenated: false }, 'a', b.length],
      [[a, b], { concatenated: false, trailingData: 'error' }, 'a', 'LZMA_DATA_ERROR'],
    ] as const
    for (const [parts, options, text, rest] of cases) {
      const whole = Buffer.concat(parts)
      for (const pieces of [[whole], parts, cut(whole, 1)]) {
        const decompressor = kind.decompressor(options)
        const { output, error } = await feed(decompressor, pieces)
        const { bytesRead, trailingBytes } = decompressor.stream
        t.same([output.toString(), error?.code ?? trailingBytes], [text, rest])
        if (!error) t.equal(bytesRead! + trailingBytes!, whole.length)
      }
    }
  })
}

for (const kind of [...kinds, scriptKind]) testTrailingData(kind)

t.test('onTrailingData on the one-shot functions and the core', needs('xz'), async (t) => {
  const file = Buffer.concat([xz('a'), Buffer.from('\0\0\0\0and the rest')])
  const core = (input, options) => new XzDecoder(options).code(input, new Uint8Array(9), LZMA_FINISH)
  for (const decode of [decompress, decompressSync, core]) {
    for (const options of [{}, { concatenated: false }, { trailingData: 'end' }] as const) {
      const chunks: Uint8Array[] = []
      await decode(file, { ...options, onTrailingData: (chunk) => chunks.push(chunk) })
      t.equal(Buffer.concat(chunks).toString(), '\0\0\0\0and the rest')
      t.equal(chunks.every(Buffer.isBuffer), decode !== core)
    }
  }
  t.throws(() => decompressSync(file, { onTrailingData: 1 as never }), { code: 'LZMA_OPTIONS_ERROR' })
})

t.test("a loop over the output of 'end' leaves the pipeline running", needs('xz'), async (t) => {
  const source = new PassThrough()
  let [output, trailing] = ['', '']
  const decompressor = createXzDecompressor({
    trailingData: 'end',
    onTrailingData: (chunk) => (trailing += chunk),
  })
  source.write(Buffer.concat([xz('a'), Buffer.from('b')]))
  await pipeline(source, decompressor, async (chunks) => {
    for await (const chunk of chunks) output += chunk
    source.end('c')
  })
  t.same([output, trailing], ['a', 'bc'])
})
