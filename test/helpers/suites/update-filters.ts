import t from 'tap'
import { LZMA_FINISH, LZMA_RUN, XzEncoder, type XzEncoderOptions } from '../../../lib/core.js'
import * as core from '../core.js'
import { sameBytes, textBytes } from '../data.js'
import { type Kind, readAll } from '../streams.js'
import { needs, unxz } from '../tools.js'

const parts = [1, 2, 3].map((seed) => textBytes(30_000, seed))
const whole = Buffer.concat(parts)

function withCore(options: XzEncoderOptions, chains: string[]) {
  const encoder = new XzEncoder(options)
  const pieces: Uint8Array[] = []
  for (const [index, chain] of chains.entries()) {
    encoder.updateFilters(chain)
    core.feed(encoder, parts[index], LZMA_RUN, pieces)
  }
  core.feed(encoder, new Uint8Array(0), LZMA_FINISH, pieces)
  return Buffer.concat(pieces)
}

/** `updateFilters` on a kind of compressor. The bytes must be those of `XzEncoder`. */
export function testUpdateFilters(kind: Kind) {
  t.test(`${kind.name}: updates keep their place among writes that nobody awaits`, needs('xz'), async (t) => {
    const cases: [XzEncoderOptions, string[], string[]][] = [
      [{ preset: 0, blockSize: 20_000 }, ['x86 lzma2', 'delta lzma2:mode=store', 'auto'], []],
      [{ preset: 0, format: 'raw' }, ['lzma2:lc=0', 'lzma2:lp=1', 'lzma2:pb=0'], ['-Fraw', '--lzma2']],
    ]
    for (const [options, chains, flags] of cases) {
      const compressor = kind.compressor({ ...options })
      const calls = chains.flatMap((chain, index) => [
        compressor.stream.updateFilters!(chain),
        compressor.write(parts[index]),
      ])
      const [{ output }] = await Promise.all([readAll(compressor), ...calls, compressor.end()])
      t.ok(sameBytes(output, withCore(options, chains)), chains.join(', '))
      t.ok(sameBytes(unxz(output, ...flags), whole))
    }
  })

  t.test(`${kind.name}: an update that is refused leaves the stream as it was`, async (t) => {
    const options = { preset: 0, blockSize: 50_000 }
    const compressor = kind.compressor(options)
    const read = readAll(compressor)
    await compressor.write(parts[0])
    await t.rejects(compressor.stream.updateFilters!('lzma1'), { code: 'LZMA_OPTIONS_ERROR' })
    await t.rejects(compressor.stream.updateFilters!(undefined!), { code: 'LZMA_OPTIONS_ERROR' })
    await compressor.write(parts[1])
    await compressor.end()
    t.ok(sameBytes((await read).output, withCore(options, ['lzma2', 'lzma2'])))
  })

  t.test(`${kind.name}: an update of a cancelled stream rejects`, async (t) => {
    const compressor = kind.compressor()
    await compressor.cancel()
    await t.rejects(compressor.stream.updateFilters!('x86 lzma2'))
  })
}
