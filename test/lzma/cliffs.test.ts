// Inputs that a shortcut of the encoder can misjudge, against xz at the same preset.
import t from 'tap'
import { recipeOf } from '../../bench/search/recipes.js'
import { generate } from '../../bench/varied/write.js'
import { randomCuts } from '../helpers/core.js'
import { randomBytes, sameBytes, seeded } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { needs, unxz, xz } from '../helpers/tools.js'

/** `picks` picks from `count` random strings of `width` bytes. */
function tokens(count: number, width: number, picks: number) {
  const [pool, next] = [randomBytes(count * width), seeded(2)]
  const bytes = Buffer.alloc(picks * width)
  for (let at = 0; at < bytes.length; at += width) {
    const start = next(count) * width
    pool.copy(bytes, at, start, start + width)
  }
  return bytes
}

function patchedCopy(length: number, gap: number) {
  const noise = randomBytes(length)
  return Buffer.concat([noise, noise.map((byte, at) => (at % gap === 0 ? byte ^ (1 + (at % 251)) : byte))])
}

const lines = (length: number, line: (row: number) => string) =>
  Buffer.from(Array.from({ length }, (_, row) => `${line(row)}\n`).join(''))
const counter = (length: number) => Buffer.from(Uint32Array.from({ length }, (_, row) => row).buffer)
const floats = (length: number) => Buffer.from(Float32Array.from({ length }, (_, row) => row).buffer)
const minute = (row: number) => new Date(Date.UTC(2024, 0, 1, 0, row)).toISOString()

const cases: [name: string, presets: number[], make: () => Buffer][] = [
  ['copies of a table with every fourth byte changed', [0], () => recipeOf(1011).make(726_679)],
  ['lines whose latest match is a fragment', [0, 1], () => recipeOf(2048).make(411_806)],
  ['a counter', [0], () => counter(1 << 20)],
  [
    'records with one random byte, which longer matches tempt',
    [0, 1, 3],
    () => recipeOf(10_049).make(378_031),
  ],
  ['numbers in lines of seven bytes', [3, 4], () => recipeOf(10_624).make(431_456)],
  ['dates, which repeat after a year of either length', [3], () => recipeOf(20_163).make(400_000)],
  ['a table that other data follows', [0, 1], () => recipeOf(10_096).make(450_224)],
  ['noise that repeats from half a dictionary away', [0], () => recipeOf(10_009).make(361_271)],
  ['noise, then with every third byte changed', [0], () => recipeOf(10_383).make(322_977)],
  ['short pieces from about the same distance', [0, 1], () => recipeOf(10_577).make(359_263)],
  ['a copy that gains a byte every 7', [1, 3, 4], () => recipeOf(40_300).make(535_700)],
  ['copies that lose every fourth byte', [0], () => recipeOf(40_222).make(518_018)],
  ['copies whose pieces all have a nearer place', [4, 7], () => recipeOf(50_449).make(400_000)],
  ['tokens in turn, where a bridge would hide the period', [4], () => recipeOf(41_606).make(400_000)],
  ['a copy that has only pairs of bytes left', [1, 4], () => recipeOf(20_118).make(400_000)],
  ['a copy that starts after many searches in vain', [0], () => recipeOf(71_017).make(400_000)],
  [
    'copies with so few short strings that a sample could miss all',
    [0],
    () => recipeOf(70_552).make(400_000),
  ],
  ['short far matches that go on after one byte', [0, 1, 2], () => recipeOf(90_128).make(400_000)],
  ['copies in two letters that lose a byte every 26', [6], () => recipeOf(91_106).make(400_000)],
  [
    'few tokens between long constants, which match across several',
    [2, 3],
    () => recipeOf(91_395).make(400_000),
  ],
  [
    'a counter of which a far distance repeats the lowest two bytes',
    [0, 1, 3],
    () => recipeOf(92_598).make(400_000),
  ],
  ['short runs of 32-bit numbers between other data', [1], () => recipeOf(92_352).make(400_000)],
  [
    'records whose tokens are new at first, which gives a pattern the lead',
    [0, 1],
    () => recipeOf(92_153).make(400_000),
  ],
  ['a counter whose low half has wrapped', [0, 1, 4], () => recipeOf(61_577).make(400_000)],
  [
    'times with jitter, of which a far distance repeats one byte more',
    [6],
    () => recipeOf(90_123).make(400_000),
  ],
  ['records of a short counter and a constant byte', [4], () => recipeOf(50_461).make(400_000)],
  ['sound, then copies that its pattern would miss', [0, 4], () => recipeOf(30_100).make(400_000)],
  ['zeros with a byte every 33, which longer matches tempt', [1], () => recipeOf(10_347).make(337_893)],
  ['records of five bytes that take two short matches', [1, 4, 6], () => recipeOf(10_151).make(585_769)],
  ['floats that count, where matches are best cut short', [6, 9], () => floats(100_000)],
  ['hashed ids', [0, 1, 2, 3], () => tokens(30_000, 4, 250_000)],
  ['noise, then with every sixth byte changed', [1, 6, 9], () => patchedCopy(500_000, 6)],
  ['times that rise by a minute', [1, 6], () => lines(70_000, (row) => `${minute(row)},0,OK`)],
  [
    'doubles that rise by 7',
    [6],
    () => Buffer.from(Float64Array.from({ length: 1 << 17 }, (_, row) => 7 * row).buffer),
  ],
  [
    'numbered inserts',
    [0, 3, 6],
    () =>
      lines(12_000, (row) => `INSERT INTO users VALUES (${row}, 'user${row}', 'user${row}@example.com');`),
  ],
]

for (const [name, presets, make] of cases) {
  t.test(`${name}: not much larger than with xz`, needs('xz'), async (t) => {
    const input = make()
    for (const preset of presets) {
      const packed = encode(input, { preset })
      const ratio = packed.length / xz(input, `-${preset}`).length
      t.ok(ratio <= 1.15, `preset ${preset}: ${ratio.toFixed(3)}`)
      t.ok(sameBytes(unxz(packed), input))
    }
  })
}

t.test('a cut between segments does not lose the ids before it', async (t) => {
  const input = tokens(100_000, 5, 800_000)
  const ratio = encode(input, { blockSize: Infinity }).length / encode(input).length
  t.ok(ratio <= 1.01, ratio.toFixed(4))
})

t.test('dates keep a pattern through leap years', needs('xz'), async (t) => {
  const input = lines(15_000, (row) => `${minute(1440 * row).slice(0, 19)},x`)
  const ratio = encode(input, { preset: 1 }).length / xz(input, '-1').length
  t.ok(ratio < 0.9, ratio.toFixed(3))
})

t.test(
  'drifting copies and changing patterns give the same bytes however they are fed',
  needs('xz'),
  async (t) => {
    const noise = randomBytes(30_000)
    const drifting = noise.filter((_, at) => at % 5 !== 0)
    const input = Buffer.concat([
      floats(40_000),
      noise,
      drifting,
      recipeOf(10_151).make(60_000),
      recipeOf(20_118).make(80_000),
      generate('utf16-text', 40_000, 'test'),
      floats(3000),
    ])
    for (const options of ['preset=1,dict=48KiB', 'preset=6,dict=48KiB', 'preset=6e', 'mf=bt4']) {
      const filters = `lzma2:${options}`
      const packed = encode(input, { filters })
      t.ok(sameBytes(encode(input, { filters, backend: 'js' }, randomCuts(3)), packed), options)
      t.ok(sameBytes(unxz(packed), input))
    }
  },
)

for (const preset of [1, 6]) {
  t.test(`a pattern gives way at preset ${preset}`, async (t) => {
    const table = counter(50_000)
    const tableSize = encode(table, { preset }).length
    const twice = encode(Buffer.concat([table, table]), { preset }).length
    t.ok(twice < tableSize + 300, `to a copy: ${twice} against ${tableSize}`)

    // These lines have no period, so that no pattern fits them.
    const text = lines(3000, (row) => `row ${(row * row) % 10_007} of ${row % 7}`)
    const sum = tableSize + encode(text, { preset }).length
    const joined = encode(Buffer.concat([table, text]), { preset }).length
    t.ok(joined < 1.05 * sum, `to other data: ${joined} against ${sum}`)
  })

  t.test(`patterns outlast the slides of a small window at preset ${preset}`, needs('xz'), async (t) => {
    const input = lines(20_000, (row) => `${minute(row)},${row * 7}`)
    const filters = `lzma2:preset=${preset},dict=48KiB`
    const packed = encode(input, { filters })
    t.ok(sameBytes(encode(input, { filters, backend: 'js' }, randomCuts(3)), packed))
    t.ok(sameBytes(unxz(packed), input))
  })
}
