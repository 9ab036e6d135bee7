import type { Test } from 'tap'
import { LZMA_FINISH, LZMA_FULL_FLUSH, LZMA_SYNC_FLUSH } from '../../../lib/actions.js'
import { sameBytes, textBytes } from '../data.js'
import { type Driver, feed, type Kind, readAll, readBytes, sleep } from '../streams.js'
import { needs, tryRun, unxz } from '../tools.js'

/** What xz gets out of a stream that is not finished. */
const decodeSoFar = (bytes: Uint8Array) => tryRun('xz', ['-dc', '-T1'], bytes).stdout

/** Returns a function that gives all the output that `compressor` has made so far. */
function tapOutput(compressor: Driver) {
  let output = Buffer.alloc(0)
  return async () => {
    const more = await readBytes(compressor, compressor.stream.bytesWritten! - output.length)
    return (output = Buffer.concat([output, more]))
  }
}

/** `flush()` and `flushTimeout` on the compressor of `kind`. */
export function testFlushing(t: Test, kind: Kind) {
  for (const action of [LZMA_SYNC_FLUSH, LZMA_FULL_FLUSH] as const) {
    t.test(`${kind.name}: each flush ${action} decodes to everything so far`, needs('xz'), async (t) => {
      const compressor = kind.compressor({ preset: 1 })
      const decompressor = kind.decompressor()
      const outputSoFar = tapOutput(compressor)
      const text = textBytes(30)
      let sent = 0
      for (let length = 1; length <= text.length; length++) {
        void compressor.write(text.subarray(length - 1, length))
        await compressor.stream.flush!(action)
        const output = await outputSoFar()
        if (length % 10 === 1) t.same(decodeSoFar(output), text.subarray(0, length))
        await decompressor.write(output.subarray(sent))
        sent = output.length
        t.same(await readBytes(decompressor, 1), text.subarray(length - 1, length))
      }
      await compressor.end()
      t.same(unxz(await outputSoFar()), text)
      await decompressor.cancel()
    })
  }

  t.test(`${kind.name}: a flush keeps its place among writes that nobody awaits`, async (t) => {
    const text = textBytes(9000)
    const [a, b, c] = [text.subarray(0, 3000), text.subarray(3000, 6000), text.subarray(6000)]
    const awaited = kind.compressor()
    const expected = readAll(awaited)
    await awaited.write(a)
    await awaited.write(b)
    await awaited.stream.flush!(LZMA_FULL_FLUSH)
    await awaited.write(c)
    await awaited.end()

    const hasty = kind.compressor()
    const calls = [hasty.write(a), hasty.write(b), hasty.stream.flush!(LZMA_FULL_FLUSH), hasty.write(c)]
    const [{ output }] = await Promise.all([readAll(hasty), ...calls, hasty.end(), hasty.stream.flush!()])
    t.ok(sameBytes(output, (await expected).output))
    t.notOk(sameBytes(output, (await feed(kind.compressor(), [text])).output), 'the flush shows')
  })

  t.test(`${kind.name}: a flush with nothing pending writes nothing`, async (t) => {
    const compressor = kind.compressor()
    await compressor.stream.flush!()
    t.equal(compressor.stream.bytesWritten, 0)
    await compressor.write('abc')
    await compressor.stream.flush!()
    const { bytesWritten } = compressor.stream
    await compressor.stream.flush!()
    t.equal(compressor.stream.bytesWritten, bytesWritten)
    await compressor.cancel()
  })

  t.test(
    `${kind.name}: a flush that cannot be is refused, and the stream goes on`,
    needs('xz'),
    async (t) => {
      const compressor = kind.compressor({ format: 'lzma' })
      await compressor.write('abc')
      await t.rejects(compressor.stream.flush!(), { code: 'LZMA_OPTIONS_ERROR' })
      await t.rejects(compressor.stream.flush!(LZMA_FINISH as never), { message: /LZMA_SYNC_FLUSH/ })
      t.equal(unxz((await feed(compressor, ['def'])).output).toString(), 'abcdef')
      t.throws(() => kind.compressor({ format: 'lzma', flushTimeout: 5 }), { code: 'LZMA_OPTIONS_ERROR' })
    },
  )

  t.test(`${kind.name}: a flush on a cancelled stream is rejected`, async (t) => {
    const compressor = kind.compressor()
    compressor.write(textBytes(1 << 20)).catch(() => {})
    const pending = compressor.stream.flush!()
    await compressor.cancel()
    await t.rejects(pending)
    await t.rejects(compressor.stream.flush!())
  })

  t.test(`${kind.name}: later writes do not push flushTimeout back`, needs('xz'), async (t) => {
    const compressor = kind.compressor({ flushTimeout: 100 })
    const outputSoFar = tapOutput(compressor)
    // Only a flush brings out more than the stream header and a block header.
    for (let writes = 0; compressor.stream.bytesWritten! <= 24 && writes < 2000; writes++) {
      await compressor.write('x')
      await sleep(5)
    }
    t.match(decodeSoFar(await outputSoFar()).toString(), /^x+$/)
    await compressor.cancel()
  })
}
