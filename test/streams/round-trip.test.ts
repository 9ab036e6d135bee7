import t from 'tap'
import { cutRandomly, randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { feed, kinds } from '../helpers/streams.js'
import { needs, unxz, xz } from '../helpers/tools.js'

const mixed = Buffer.concat([textBytes(3 << 20), randomBytes(200 << 10), textBytes(100_000, 2)])
let mixedXz: Buffer

for (const kind of kinds) {
  t.test(`${kind.name}: decodes what xz wrote`, needs('xz'), async (t) => {
    const decompressor = kind.decompressor()
    const { output } = await feed(decompressor, cutRandomly((mixedXz ??= xz(mixed, '-1'))))
    t.ok(sameBytes(output, mixed), 'text, random bytes, text')
    const { bytesRead, bytesWritten, check, format, trailingBytes, threads } = decompressor.stream
    t.same([bytesRead, bytesWritten], [mixedXz.length, mixed.length])
    t.same([check, format, trailingBytes, threads], ['crc64', 'xz', 0, 1])

    const zeros = Buffer.alloc(20)
    t.same((await feed(kind.decompressor(), [xz(zeros, '-Cnone')])).output, zeros)
  })

  t.test(`${kind.name}: xz decodes what it wrote`, needs('xz'), async (t) => {
    t.equal((await feed(kind.compressor(), [])).output.length, 32, 'the empty file')
    for (const input of [Buffer.alloc(0), Buffer.from('hello'), randomBytes(300 << 10), textBytes(200_000)]) {
      const compressor = kind.compressor()
      const { output } = await feed(compressor, [input])
      t.ok(sameBytes(unxz(output), input), `${input.length} bytes`)
      t.same([compressor.stream.bytesRead, compressor.stream.bytesWritten], [input.length, output.length])
      t.ok(sameBytes((await feed(kind.compressor(), cutRandomly(input))).output, output), 'however cut')
    }
  })

  t.test(`${kind.name}: takes strings, buffers and any view`, needs('xz'), async (t) => {
    const { buffer } = new TextEncoder().encode('abcdefgh')
    const pieces = ['é€', buffer, new DataView(buffer, 1, 2), new Uint16Array(buffer, 4, 1), '']
    t.equal(unxz((await feed(kind.compressor(), pieces)).output).toString(), 'é€abcdefghbcef')
  })

  t.test(`${kind.name}: an input chunk may be reused once its write is complete`, needs('xz'), async (t) => {
    function* throughOneArray(bytes: Uint8Array) {
      const array = new Uint8Array(70_000)
      for (const piece of cutRandomly(bytes)) {
        array.fill(0xaa).set(piece)
        yield array.subarray(0, piece.length)
      }
    }
    const text = textBytes(400_000)
    const { output } = await feed(kind.compressor({ preset: 1 }), throughOneArray(text))
    t.ok(sameBytes((await feed(kind.decompressor(), throughOneArray(output))).output, text))
  })
}
