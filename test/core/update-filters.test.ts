import t, { type Test } from 'tap'
import { LZMA_FINISH, LZMA_RUN, XzEncoder, type XzEncoderOptions } from '../../lib/core.js'
import { BACKENDS } from '../helpers/backends.js'
import { codeAll, decode, feed } from '../helpers/core.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { dirty, seededDirt } from '../helpers/dirt.js'
import { encode } from '../helpers/encode.js'
import { needsNewXz, useNewXz } from '../helpers/toolbox.js'
import { needs, run, unxz, xz } from '../helpers/tools.js'

const part = textBytes(20_000)
const NOTHING = new Uint8Array(0)

/** Each step is input, or a chain to change to. */
function encodeSteps(options: XzEncoderOptions, steps: (Uint8Array | string)[], room?: number) {
  const encoder = new XzEncoder({ preset: 0, ...options })
  const pieces: Uint8Array[] = []
  for (const step of steps) {
    if (typeof step === 'string') encoder.updateFilters(step)
    else feed(encoder, step, LZMA_RUN, pieces, room)
  }
  feed(encoder, NOTHING, LZMA_FINISH, pieces, room)
  return Buffer.concat(pieces)
}

/** The uncompressed size and the filters of each block, as xz lists them. */
function blocksOf(t: Test, file: Buffer) {
  const listing = run('xz', ['--robot', '-lvv', 'a.xz'], '', t.testdir({ 'a.xz': file })).toString()
  const rows = listing.split('\n').map((line) => line.split('\t'))
  return rows.filter(([kind]) => kind === 'block').map((row) => `${row[7]} ${row.at(-1)}`)
}

for (const backend of BACKENDS) {
  const memory = dirty(backend, seededDirt(1))

  t.test(`another chain starts a block: ${backend}`, needs('xz'), async (t) => {
    const steps = [part, 'x86 lzma2:dict=64KiB', part, 'delta:dist=2 lzma2', part, 'auto', part, '1', part]
    const file = encodeSteps(memory, steps)
    t.ok(sameBytes(unxz(file), Buffer.concat(Array(5).fill(part))))
    t.same(blocksOf(t, file), [
      '20000 --lzma2=dict=256KiB',
      '20000 --x86 --lzma2=dict=64KiB',
      '20000 --delta=dist=2 --lzma2=dict=256KiB',
      '20000 --lzma2=dict=256KiB',
      '20000 --lzma2=dict=1MiB',
    ])
    t.ok(sameBytes(encodeSteps(memory, steps, 7), file), 'the room for output has no effect')
  })

  t.test(`lc, lp and pb change within a block: ${backend}`, needs('xz'), async (t) => {
    const steps = [part, 'lzma2:lc=0,lp=2,pb=1', part]
    const file = encodeSteps(memory, steps)
    t.ok(sameBytes(unxz(file), Buffer.concat([part, part])))
    t.same(blocksOf(t, file), ['40000 --lzma2=dict=256KiB'])
    t.ok(sameBytes(encodeSteps(memory, steps, 1), file))

    const raw = encodeSteps({ ...memory, format: 'raw' }, steps)
    t.ok(sameBytes(unxz(raw, '-Fraw', '--lzma2'), Buffer.concat([part, part])))
    const secondChunk = 6 + raw.readUInt16BE(3) + 1
    t.same([raw[secondChunk], raw[secondChunk + 5]], [0xc0, (1 * 5 + 2) * 9 + 0], 'a chunk states them')
    t.ok(raw.length - secondChunk < 500, 'and the dictionary is kept')
  })
}

t.test('a block that cannot be flushed ends for new properties', needs('xz'), async (t) => {
  const branch = encodeSteps({ filters: 'x86 lzma2' }, [part, 'x86 lzma2:lc=0', part])
  t.equal(blocksOf(t, branch).length, 2)
  const sized = encodeSteps({ blockSize: 15_000 }, [part, 'lzma2:lc=0', part])
  t.same(blocksOf(t, sized).map(parseFloat), [15_000, 5000, 15_000, 5000])
  for (const file of [branch, sized]) t.ok(sameBytes(unxz(file), Buffer.concat([part, part])))
})

t.test('we read a stream in which xz changed the chain', needsNewXz(), async (t) => {
  useNewXz(t)
  const whole = Buffer.concat([part, part])
  const file = xz(whole, '--filters1=x86 lzma2', '--filters2=delta lzma2:lc=0', '--block-list=1:20000,2:0')
  t.equal(blocksOf(t, file).length, 2)
  t.ok(sameBytes(decode(file), whole))
})

t.test('only the last update before some input counts', async (t) => {
  const plain = encodeSteps({}, [part, part])
  t.ok(sameBytes(encodeSteps({}, [part, 'lzma2', part]), plain), 'the same chain')
  t.ok(sameBytes(encodeSteps({}, [part, 'x86 lzma2', NOTHING, 'lzma2', part, 'arm lzma2']), plain))
  t.ok(
    sameBytes(encodeSteps({}, [NOTHING, 'x86 lzma2', part]), encodeSteps({ filters: 'x86 lzma2' }, [part])),
  )
})

t.test('a refused update leaves the encoder as it was', async (t) => {
  const cases: [XzEncoderOptions, unknown, string][] = [
    [{}, 'lzma1', 'LZMA_OPTIONS_ERROR'],
    [{}, undefined, 'LZMA_OPTIONS_ERROR'],
    [{ memlimit: 20 << 20 }, '9', 'LZMA_MEMLIMIT_ERROR'],
    [{ format: 'lzma' }, 'lzma1:lc=0', 'LZMA_OPTIONS_ERROR'],
    [{ format: 'raw' }, 'delta lzma2', 'LZMA_OPTIONS_ERROR'],
    [{ format: 'raw' }, 'lzma2:dict=4KiB', 'LZMA_OPTIONS_ERROR'],
    [{ format: 'raw', filters: 'x86 lzma2' }, 'x86 lzma2:lc=0', 'LZMA_OPTIONS_ERROR'],
  ]
  for (const [options, filters, code] of cases) {
    const encoder = new XzEncoder({ preset: 0, ...options })
    t.throws(() => encoder.updateFilters(filters as string), { code })
    t.ok(sameBytes(codeAll(encoder, part), encode(part, { preset: 0, ...options })))
    t.throws(() => encoder.updateFilters('lzma2'), { code: 'LZMA_PROG_ERROR' }, 'after the end')
  }
})

t.test('reset returns to the first filters', async (t) => {
  const encoder = new XzEncoder({ preset: 0 })
  encoder.updateFilters('x86 lzma2')
  codeAll(encoder, part)
  encoder.reset()
  t.ok(sameBytes(codeAll(encoder, part), encode(part, { preset: 0 })))
})
