import t from 'tap'
import { cut, cutRandomly, randomBytes, sameBytes, textBytes } from '../data.js'
import { withBadCheck } from '../smoke.js'
import { feed, type Kind, readAll } from '../streams.js'
import { needs, run, xz } from '../tools.js'

const text = textBytes(100_000)
const junk = Buffer.from('junk')
const zeros = (length: number) => Buffer.alloc(length)

/** A decompressor, and a function that gives the trailing data so far. */
function collecting(kind: Kind, options: Record<string, unknown> = {}) {
  const chunks: Uint8Array[] = []
  const decompressor = kind.decompressor({ ...options, onTrailingData: (chunk) => chunks.push(chunk) })
  return { decompressor, trailing: () => Buffer.concat(chunks) }
}

/** `onTrailingData` and `trailingData: 'end'` on a kind of decompressor. */
export function testTrailingData(kind: Kind) {
  t.test(`${kind.name}: onTrailingData gets exactly what follows`, needs('xz', 'lzip'), async (t) => {
    const blocks = xz(text, '-0', '-T2', '--block-size=30000')
    const cases: [Buffer, Buffer, Record<string, unknown>?][] = [
      [blocks, junk],
      [blocks, Buffer.concat([zeros(150_001), junk, zeros(9), randomBytes(100_000)])],
      [blocks, Buffer.concat([zeros(4), Buffer.of(1), zeros(70_000), Buffer.of(0xfd)])],
      [blocks, zeros(7)],
      [Buffer.concat([blocks, zeros(8)]), zeros(0)],
      [Buffer.concat([blocks, zeros(8), xz('')]), Buffer.concat([blocks.subarray(0, 3), junk])],
      [blocks, Buffer.concat([zeros(4), blocks]), { concatenated: false }],
      [xz(text, '-0', '-Flzma'), junk],
      [xz(text, '-0', '-Flzma'), randomBytes(100)],
      [run('lzip', ['-0'], text), Buffer.from('LZ and more')],
      [xz(text, '-0', '-Fraw', '--lzma2=preset=0'), junk, { format: 'raw', filters: '0' }],
    ]
    for (const [index, [file, tail, options]] of cases.entries()) {
      const whole = Buffer.concat([file, tail])
      const [from, to] = [file.length - 15, file.length + 25]
      const aroundEnd = [whole.subarray(0, from), ...cut(whole.subarray(from, to), 1), whole.subarray(to)]
      for (const pieces of [[whole], aroundEnd, cutRandomly(whole, index)]) {
        const { decompressor, trailing } = collecting(kind, options)
        const { output, error } = await feed(decompressor, pieces)
        const { bytesRead, trailingBytes } = decompressor.stream
        t.same(
          [error, sameBytes(output, text), sameBytes(trailing(), tail), bytesRead, trailingBytes],
          [undefined, true, true, file.length, tail.length],
          `case ${index} in ${pieces.length} pieces`,
        )
      }
    }
  })

  t.test(`${kind.name}: the chunks are copies, and come as the input does`, needs('xz'), async (t) => {
    const { decompressor, trailing } = collecting(kind)
    const read = readAll(decompressor)
    const input = Buffer.concat([xz('a'), junk, junk, junk, junk])
    await decompressor.write(input)
    input.fill(0)
    t.equal(trailing().toString(), 'junk'.repeat(4))
    await decompressor.end()
    t.equal((await read).output.toString(), 'a')
  })

  t.test(`${kind.name}: faults`, needs('xz'), async (t) => {
    const { decompressor, trailing } = collecting(kind, { trailingData: 'end' })
    const { error } = await feed(decompressor, [Buffer.concat([withBadCheck(text), randomBytes(50)])])
    t.same([error?.code, trailing().length], ['LZMA_DATA_ERROR', 0], 'nothing is reported after damage')

    const refusal = new Error('Nothing may follow')
    const onTrailingData = () => {
      throw refusal
    }
    for (const trailingData of ['ignore', 'end']) {
      const refusing = kind.decompressor({ onTrailingData, trailingData })
      const { output, error } = await feed(refusing, [Buffer.concat([xz('a'), junk])])
      t.same([output.toString(), error === refusal], ['a', true])
    }
  })

  t.test(`${kind.name}: 'end' does not wait for the input to end`, needs('xz', 'lzip'), async (t) => {
    const cases: [Buffer, string, Record<string, unknown>?][] = [
      [xz(text, '-0'), '', { concatenated: false }],
      [xz(text, '-0', '-Flzma'), '', { concatenated: false }],
      [run('lzip', ['-0'], text), '', { concatenated: false }],
      [xz(text, '-0', '-Fraw', '--lzma2=preset=0'), '', { format: 'raw', filters: '0' }],
      [xz(text, '-0'), '\n'],
      [run('lzip', ['-0'], text), '\n'],
      [xz(text, '-0', '-Flzma'), 'eighteen bytes now'],
    ]
    for (const [file, tail, options] of cases) {
      const { decompressor, trailing } = collecting(kind, { ...options, trailingData: 'end' })
      const written = decompressor.write(Buffer.concat([file, Buffer.from(tail)]))
      const { output, error } = await readAll(decompressor)
      t.same([error, sameBytes(output, text), trailing().toString()], [undefined, true, tail])
      await written
      await decompressor.write(text)
      await decompressor.end()
      t.ok(sameBytes(trailing(), Buffer.concat([Buffer.from(tail), text])), 'later input is trailing data')
      t.same(
        [decompressor.stream.bytesRead, decompressor.stream.trailingBytes],
        [file.length, trailing().length],
      )
    }
  })

  t.test(`${kind.name}: 'end' drops no stream`, needs('xz'), async (t) => {
    const [a, b] = [xz('a'), xz('b')]
    const decode = async (...pieces: Uint8Array[]) => {
      const { output, error } = await feed(kind.decompressor({ trailingData: 'end' }), pieces)
      return `${output} ${error?.code}`
    }
    t.equal(await decode(...cut(Buffer.concat([a, zeros(4), b]), 1)), 'ab undefined')
    t.equal(await decode(a, b.subarray(0, 3)), 'a LZMA_BUF_ERROR')
    const damaged = Buffer.from(b).fill(1, 0, 1)
    t.equal(await decode(a, damaged), 'a LZMA_DATA_ERROR')

    const late = kind.decompressor({ trailingData: 'end' })
    const written = late.write(Buffer.concat([a, damaged.subarray(0, 1)]))
    t.equal((await readAll(late)).error, undefined)
    await written
    await t.rejects(
      late.write(damaged.subarray(1)),
      { code: 'LZMA_DATA_ERROR' },
      'late damage fails the writer',
    )
  })
}
