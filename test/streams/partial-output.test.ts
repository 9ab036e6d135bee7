import { inspect } from 'node:util'
import t from 'tap'
// The built package, for the sake of the workers.
import * as node from 'xz-streams'
import * as web from 'xz-streams/web'
import { sameBytes, textBytes } from '../helpers/data.js'
import { withBadCheck } from '../helpers/smoke.js'
import { needs, tryRun, xz } from '../helpers/tools.js'
import { expectWorkers } from '../helpers/threads.js'

const text = textBytes(600_000)

const decoders = {
  decompress: node.decompress,
  decompressSync: node.decompressSync,
  'decompressSync on JavaScript': (file, options) => node.decompressSync(file, { ...options, backend: 'js' }),
  'decompress with threads': (file, options) => node.decompress(file, { ...options, threads: 2 }),
  'decompress of the web entry': web.decompress,
}

t.test('partialOutput', needs('xz'), async (t) => {
  const files = [xz(text, '-0', '-T2', '--block-size=200000'), xz(text, '-0', '-Flzma')]
  const badCheck = withBadCheck(text)
  for (const [name, decode] of Object.entries(decoders)) {
    await t.test(name, async (t) => {
      const faultOf = (file: Uint8Array, options = {}): Promise<node.XzError> =>
        (async () => decode(file, options))().then(
          () => Promise.reject(new Error('It did not fail')),
          (error) => error,
        )
      for (const file of files) {
        const cutFile = file.subarray(0, file.length >> 1)
        const { code, partialOutput } = await faultOf(cutFile)
        t.equal(code, 'LZMA_BUF_ERROR')
        t.ok(
          sameBytes(partialOutput!, tryRun('xz', ['-dc', '-T1'], cutFile).stdout),
          'what xz gets from a cut file',
        )
        for (const maxOutputLength of [0, 100, 300_000]) {
          const limited = await faultOf(file, { maxOutputLength })
          t.ok(sameBytes(limited.partialOutput!, text.subarray(0, maxOutputLength)))
          t.equal(limited.partialOutput!.buffer.byteLength, maxOutputLength)
        }
      }
      const error = await faultOf(badCheck)
      t.ok(sameBytes(error.partialOutput!, text))
      t.equal(Buffer.isBuffer(error.partialOutput), decode !== web.decompress)
      t.notMatch(inspect(error), /partialOutput:/)
      t.equal((await faultOf(text)).partialOutput!.length, 0)

      const reason = new node.XzError('LZMA_DATA_ERROR', 'Another stream failed')
      t.notOk('partialOutput' in (await faultOf(files[0], { signal: AbortSignal.abort(reason) })))
    })
  }
})

expectWorkers(t, needs('xz'))
