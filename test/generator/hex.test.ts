import t from 'tap'
import { bytesOf } from '../../lib/kernels/program.js'

t.test('bytesOf reads every byte, with and without Buffer', async (t) => {
  const bytes = Array.from({ length: 256 }, (_, byte) => byte)
  const { Buffer } = globalThis
  const text = Buffer.from(bytes).toString('hex')
  t.same([...bytesOf(text)], bytes)

  globalThis.Buffer = undefined
  const without = bytesOf(text)
  globalThis.Buffer = Buffer
  t.same([...without], bytes)
})
