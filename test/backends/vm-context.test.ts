// Test runners load a package into a `node:vm` context, where each look-up of a global is a call into Node that
// takes as long as coding a dozen bytes.
import { join } from 'node:path'
import { createContext, runInContext } from 'node:vm'
import { buildSync } from 'esbuild'
import t from 'tap'
import { BACKENDS } from '../helpers/backends.js'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { branchyBytes } from '../helpers/machine-code.js'
import { mixedBytes } from '../helpers/mixed.js'
import { root } from '../helpers/shared.js'

/** Each call of a kernel may look up a few, and makes hundreds of bytes. */
const BYTES_FOR_EACH_LOOKUP = 40

const [bundle] = buildSync({
  entryPoints: [join(root, 'dist/core.js')],
  bundle: true,
  globalName: 'xz',
  write: false,
}).outputFiles

let lookups: Record<string, number> = {}
const context = createContext()
for (const name of runInContext('Object.getOwnPropertyNames(globalThis)', context)) {
  const value = runInContext(name, context)
  Object.defineProperty(context, name, { get: () => ((lookups[name] = (lookups[name] ?? 0) + 1), value) })
}
const xz = runInContext(`${bundle.text}; xz`, context)

function codeCounting(coder, input: Uint8Array) {
  const output = Buffer.alloc(1 << 20)
  lookups = {}
  const { written } = coder.code(input, output, xz.LZMA_FINISH)
  const count = Object.values(lookups).reduce((sum, count) => sum + count, 0)
  return { output: output.subarray(0, written), count, lookups }
}

const LENGTH = 150_000
const mixed = mixedBytes(LENGTH)
/** Short runs, each of which JavaScript copies outside its symbol loop. */
const runs = Buffer.concat(Array.from(randomBytes(LENGTH / 50), (byte) => Buffer.alloc(50, byte)))
const prefilters = xz.listFilters().filter(({ id }) => !id.startsWith('lzma'))
const cases = [
  [{ preset: 1, check: 'crc32' }, textBytes(LENGTH)],
  [{ preset: 6, check: 'sha256' }, mixed],
  [{ filters: 'lzma2:mf=hc4,mode=fast,dict=64KiB' }, mixed],
  [{ filters: 'lzma1:mf=bt4,nice=16,dict=64KiB', format: 'lzma' }, mixed],
  [{ preset: 1 }, runs],
  [{ preset: 1, filters: 'auto' }, Buffer.concat([branchyBytes('x86', LENGTH), mixed])],
  ...prefilters.map(({ id }) => [
    { filters: `${id} lzma2:preset=0` },
    id === 'delta' ? mixed : branchyBytes(id, LENGTH),
  ]),
] as [object, Buffer][]

for (const backend of BACKENDS) {
  t.test(`hot code looks up no global: ${backend}`, async (t) => {
    for (const [options, plain] of cases) {
      const [encoder, decoder] = [new xz.XzEncoder({ ...options, backend }), new xz.XzDecoder({ backend })]
      const packed = codeCounting(encoder, plain)
      const restored = codeCounting(decoder, packed.output)
      t.ok(sameBytes(restored.output, plain))
      t.same([encoder.backend, decoder.backend], [backend, backend])
      for (const { count, lookups } of [packed, restored]) {
        const isFew = count > 0 && count < plain.length / BYTES_FOR_EACH_LOOKUP
        t.ok(isFew, `${JSON.stringify(options)}: ${JSON.stringify(lookups)}`)
      }
    }
  })
}
