import t from 'tap'
import { cut } from '../helpers/data.js'
import { feed, kinds } from '../helpers/streams.js'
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
