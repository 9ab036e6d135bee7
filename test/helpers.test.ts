import t from 'tap'
import { cutRandomly, randomBytes, sameBytes, textBytes } from './helpers/data.js'
import { needs, unxz, xz } from './helpers/tools.js'

t.test('test data is repeatable, and compresses as described', needs('xz'), async (t) => {
  const text = textBytes(200_000)
  t.ok(sameBytes(text, textBytes(200_000)))
  t.notOk(sameBytes(text, textBytes(200_000, 2)))
  t.ok(sameBytes(Buffer.concat(cutRandomly(text)), text))
  t.ok(sameBytes(unxz(xz(text)), text))
  t.ok(xz(text).length < text.length / 2)
  t.ok(xz(randomBytes(200_000)).length > 200_000)
})
