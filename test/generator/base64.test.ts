import t from 'tap'
import { bytesOf } from '../../lib/kernels/program.js'

t.test('bytesOf reads base64 with any padding and every digit', async (t) => {
  const bytes = Uint8Array.from({ length: 770 }, (_, at) => 255 - at)
  for (const length of [0, 1, 2, 3, 4, 768, 769, 770]) {
    const expected = bytes.slice(0, length)
    t.same(bytesOf(Buffer.from(expected).toString('base64')), expected, `${length} bytes`)
  }
})
