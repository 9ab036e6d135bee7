import t from 'tap'
import { generate } from '../../bench/varied/write.js'
import { LZMA_FINISH, LZMA_SYNC_FLUSH, XzEncoder } from '../../lib/core.js'
import { unpackProperties } from '../../lib/lzma/properties.js'
import { randomCuts } from '../helpers/core.js'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { needs, run, unxz, xz } from '../helpers/tools.js'

const audio = generate('pcm-audio', 300_000, 'test')
const text = textBytes(300_000)

/** The `lc`, `lp` and `pb` of each chunk of raw LZMA2 that sets them. */
function propertiesOf(raw: Uint8Array) {
  const bytes = Buffer.from(raw)
  const found: ReturnType<typeof unpackProperties>[] = []
  for (let at = 0; bytes[at] !== 0;) {
    if (bytes[at] >= 0xc0) found.push(unpackProperties(bytes[at + 5]))
    if (bytes[at] < 0x80) at += 4 + bytes.readUInt16BE(at + 1)
    else at += (bytes[at] >= 0xc0 ? 7 : 6) + bytes.readUInt16BE(at + 3)
  }
  return found
}

const chosenFor = (input: Uint8Array, options = '') =>
  propertiesOf(encode(input, { format: 'raw', filters: `lzma2:preset=1e${options}` }))

t.test('extreme chooses lc, lp and pb from the data, from the first chunk on', async (t) => {
  const [first, ...later] = chosenFor(audio)
  t.ok(first!.lp > 0, 'samples depend on their position')
  t.same(later, [])
  t.equal(chosenFor(text)[0]!.lp, 0, 'text does not')
})

t.test('it changes them when the data changes', needs('xz', '7zz'), async (t) => {
  const input = Buffer.concat([
    text,
    audio,
    generate('pcm-audio', 200_000, 'more'),
    randomBytes(130_000),
    textBytes(20_000, 2),
  ])
  t.ok(chosenFor(input).some((properties) => properties!.lp > 0))
  const packed = encode(input, { preset: 1, extreme: true })
  t.ok(sameBytes(unxz(packed), input))
  t.ok(sameBytes(run('7zz', ['e', '-txz', '-si', '-so'], packed), input))
  t.ok(sameBytes(encode(input, { preset: 1, extreme: true, backend: 'js' }, randomCuts(1)), packed))
})

t.test('it keeps them all if the caller sets one', async (t) => {
  t.same(chosenFor(audio, ',pb=2'), [{ lc: 3, lp: 0, pb: 2 }])
  const lzma = encode(audio.subarray(0, 50_000), { format: 'lzma', preset: 1, extreme: true })
  t.same(unpackProperties(lzma[0]), { lc: 3, lp: 0, pb: 2 }, 'or if the format cannot change them')
})

t.test('or names one of the finders of xz', async (t) => {
  t.same(chosenFor(audio, ',mf=hc4'), [{ lc: 3, lp: 0, pb: 2 }])
})

t.test('updateFilters ends the choosing', async (t) => {
  const encoder = new XzEncoder({ format: 'raw', filters: 'lzma2:preset=1e' })
  const output = new Uint8Array(audio.length)
  let { written } = encoder.code(audio.subarray(0, 20_000), output, LZMA_SYNC_FLUSH)
  encoder.updateFilters('lzma2:preset=1e,lc=4,pb=0')
  written += encoder.code(audio.subarray(20_000), output.subarray(written), LZMA_FINISH).written
  t.same(propertiesOf(output.subarray(0, written)).slice(1), [{ lc: 4, lp: 0, pb: 0 }])
})

t.test('it finds the short parts of what it has passed over as a copy', needs('xz'), async (t) => {
  const input = generate('revisions', 1_500_000, 'test')
  const ratio = encode(input, { preset: 9, extreme: true }).length / xz(input, '-9e').length
  t.ok(ratio < 1.01, ratio.toFixed(4))
})

t.test('it is smaller than xz -9e on samples and records', needs('xz'), async (t) => {
  for (const input of [audio, generate('fixed-records', 300_000, 'test')]) {
    const ratio = encode(input, { preset: 9, extreme: true }).length / xz(input, '-9e').length
    t.ok(ratio < 0.99, ratio.toFixed(4))
  }
})

const ratioOf = (input: Uint8Array) => encode(input, { extreme: true }).length / xz(input, '-6e').length

t.test('a spell of dear matches', needs('xz'), async (t) => {
  const dna = ratioOf(generate('dna', 1_000_000, 'test'))
  t.ok(dna < 0.995, `shows that literals are cheaper in DNA: ${dna.toFixed(4)}`)
  const dump = ratioOf(generate('sql-dump', 1_000_000, 'test'))
  t.ok(dump < 1, `costs little where they are not: ${dump.toFixed(4)}`)
})

t.test('a lesson in even lengths', needs('xz'), async (t) => {
  const wide = generate('utf16-text', 1_000_000, 'test')
  const utf16 = ratioOf(wide)
  t.ok(utf16 < 1.001, `pays in UTF-16: ${utf16.toFixed(4)}`)
  const mixed = ratioOf(Buffer.concat([wide.subarray(0, 6000), textBytes(300_000)]))
  t.ok(mixed < 1.003, `costs little if other text follows: ${mixed.toFixed(4)}`)
})

t.test('the lanes come back after data in which they never won', async (t) => {
  const sizeOf = (input: Uint8Array) => encode(input, { filters: 'lzma2:preset=6e,lc=3' }).length
  const [mail, dump] = [generate('base64-mail', 300_000, 'test'), generate('sql-dump', 1_000_000, 'test')]
  const ratio = (sizeOf(Buffer.concat([mail, dump])) - sizeOf(mail)) / sizeOf(dump)
  t.ok(ratio < 1.003, ratio.toFixed(4))
})

t.test('ids too new for the upper rungs are found behind their own fragments', needs('xz'), async (t) => {
  const ids = randomBytes(150_000).toString('base64').match(/.{40}/g)!
  const fragments = ids.map((id) =>
    Array.from({ length: 17 }, (_, i) => id.slice(32 - 2 * i, 39 - 2 * i)).join(' '),
  )
  const shuffled = ids.map((_, i) => ids[(i * 1237) % ids.length])
  const ratio = ratioOf(Buffer.from([...ids, ...fragments, ...shuffled].join('\n')))
  t.ok(ratio < 1.03, ratio.toFixed(4))
})

t.test('it works with a ladder of any depth', needs('xz'), async (t) => {
  const input = Buffer.concat([text.subarray(0, 20_000), randomBytes(20_000), text.subarray(10_000, 40_000)])
  for (let depth = 3; depth <= 11; depth++) {
    const filters = `lzma2:preset=1e,depth=${depth}`
    const packed = encode(input, { filters })
    t.ok(sameBytes(unxz(packed), input), `depth ${depth}`)
    t.ok(sameBytes(encode(input, { filters, backend: 'js' }, randomCuts(depth)), packed))
  }
})
