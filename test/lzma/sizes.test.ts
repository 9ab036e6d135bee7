import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import t from 'tap'
import { randomCuts } from '../helpers/core.js'
import { randomBytes, sameBytes, seeded, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { needs, unxz, xz } from '../helpers/tools.js'

t.test('each preset packs real source code about as tightly as xz', needs('xz'), async (t) => {
  const source = readFileSync(createRequire(import.meta.url).resolve('typescript')).subarray(2 << 20, 5 << 19)
  for (const flag of ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '9e']) {
    const packed = encode(source, { preset: parseInt(flag), extreme: flag.endsWith('e') })
    const ratio = packed.length / xz(source, `-${flag}`).length
    t.ok(ratio < 1.01, `-${flag}: ${ratio.toFixed(4)}`)
    t.ok(sameBytes(unxz(packed), source))
  }
})

for (const preset of [1, 6]) {
  t.test(`incompressible data at preset ${preset}`, needs('xz'), async (t) => {
    const noise = randomBytes(400_000)
    t.ok(encode(noise, { preset }).length < noise.length + 100, 'is stored')

    const twice = Buffer.concat([noise, randomBytes(100_001, 2), noise])
    const packed = encode(twice, { preset })
    t.ok(packed.length < 505_000, `is found when it comes again: ${packed.length}`)
    t.ok(sameBytes(unxz(packed), twice))
    t.ok(
      sameBytes(encode(twice, { preset, backend: 'js' }, randomCuts(1)), packed),
      'neither cuts nor the back end show',
    )

    const text = textBytes(100_000)
    const around = Buffer.concat([text.subarray(0, 50_000), noise, text.subarray(50_000)])
    const ratio = encode(around, { preset }).length / xz(around, `-${preset}`).length
    t.ok(ratio < 1.005, `does not hide the text after it: ${ratio.toFixed(4)}`)
  })
}

t.test('evenly spread bytes that predict each other are not taken for noise', async (t) => {
  const steps = randomBytes(300_000)
  const walk = Buffer.alloc(steps.length)
  for (let i = 1; i < walk.length; i++) walk[i] = walk[i - 1] + (steps[i] & 63)
  const packed = encode(Buffer.concat([randomBytes(100_000, 2), walk]))
  t.ok(packed.length < 100_000 + 0.9 * walk.length, `${packed.length}`)
})

t.test('a match is followed back across a few bytes that differ', needs('xz'), async (t) => {
  // As in machine code: a common opening, an address, and a rest that tells which earlier place to copy.
  const [openings, rests, next] = [randomBytes(64 * 4), randomBytes(500 * 12, 2), seeded(3)]
  for (const gap of [1, 4]) {
    const input = Buffer.concat(
      Array.from({ length: 8000 }, () => next(500)).flatMap((kind) => [
        openings.subarray(4 * (kind % 64), 4 * (kind % 64) + 4),
        Buffer.from(Array.from({ length: gap }, () => next(256))),
        rests.subarray(12 * kind, 12 * kind + 12),
      ]),
    )
    const packed = encode(input)
    const ratio = packed.length / xz(input, '-6').length
    t.ok(ratio < 0.92, `${gap} of them: ${ratio.toFixed(3)}`)
    t.ok(sameBytes(unxz(packed), input))
  }
})
