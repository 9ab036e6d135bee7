import t from 'tap'
import { generate, kinds } from '../../bench/varied/write.js'
import { randomCuts } from '../helpers/core.js'
import { sameBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { needs, unxz, xz } from '../helpers/tools.js'

const column = (stride: number) =>
  Buffer.from(Uint32Array.from({ length: 1 << 17 }, (_, row) => row * stride).buffer)

const inputs = [
  ...Object.keys(kinds).map((name) => [name, generate(name, 200_000, 'test')] as const),
  ...[1, 3, 12, 40].map((stride) => [`integers that rise by ${stride}`, column(stride)] as const),
]

for (const preset of [1, 6]) {
  t.test(`no kind of data packs much worse than with xz at preset ${preset}`, needs('xz'), async (t) => {
    for (const [name, input] of inputs) {
      const packed = encode(input, { preset })
      const ratio = packed.length / xz(input, `-${preset}`).length
      t.ok(ratio < 1.15, `${name}: ${ratio.toFixed(3)}`)
      t.ok(sameBytes(unxz(packed), input))
    }
  })

  t.test(`patterns depend on neither cuts nor the back end at preset ${preset}`, async (t) => {
    const input = column(12)
    t.ok(sameBytes(encode(input, { preset, backend: 'js' }, randomCuts(1)), encode(input, { preset })))
  })
}
