import t from 'tap'
import { createXzCompressor, LZMA_FULL_FLUSH } from '../../lib/index.js'
import { kinds, readAll, scriptKind } from '../helpers/streams.js'
import { testFlushing } from '../helpers/suites/flush.js'

testFlushing(t, scriptKind)

for (const kind of kinds) {
  testFlushing(t, kind)

  t.test(`${kind.name}: the flush timer runs only while something is pending`, async (t) => {
    const timers = () => process.getActiveResourcesInfo().filter((name) => name === 'Timeout').length
    const idle = timers()
    for (const settle of ['flush', 'end', 'cancel'] as const) {
      const compressor = kind.compressor({ flushTimeout: 60_000 })
      const result = readAll(compressor)
      await compressor.write('')
      t.equal(timers(), idle)
      await compressor.write('abc')
      t.equal(timers(), idle + 1)
      await (settle === 'flush' ? compressor.stream.flush!() : compressor[settle]())
      t.equal(timers(), idle, `none after ${settle}`)
      if (settle === 'flush') await compressor.end()
      await result
    }
  })
}

t.test('the Node compressor takes a callback last', async (t) => {
  const compressor = createXzCompressor().resume()
  compressor.write('abc')
  t.equal(await new Promise((resolve) => compressor.flush(resolve)), null)
  const afterSync = compressor.bytesWritten
  t.equal(await new Promise((resolve) => compressor.flush(LZMA_FULL_FLUSH, resolve)), null)
  t.ok(compressor.bytesWritten > afterSync)
  compressor.destroy()
  t.match(await new Promise((resolve) => compressor.flush(resolve)), { code: 'ERR_STREAM_DESTROYED' })
})
