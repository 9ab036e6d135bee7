// Codes one input through every kernel. The argument is a back end, or 'source' for the kernels as written.
import { register } from 'node:module'

const isSource = process.argv[2] === 'source'
const standIn = new URL('source-arena.ts', import.meta.url).href
const hook = `export const resolve = (name, context, next) =>
  next(name.endsWith('/arena.js') ? ${JSON.stringify(standIn)} : name, context)`
if (isSource) register(`data:text/javascript,${encodeURIComponent(hook)}`)

const { XzDecoder, XzEncoder } = await import('../../lib/core.js')
const { codeAll } = await import('../helpers/core.js')
const { sha256 } = await import('../helpers/data.js')
const { mixedBytes } = await import('../helpers/mixed.js')

// Without the platform's SHA-256, ours serves.
Object.assign(process, { getBuiltinModule: undefined })

const backend = isSource ? 'js' : (process.argv[2] as 'js' | 'wasm')
const plain = mixedBytes(60_000)
const backends = new Set<unknown>()
const results = (
  [
    { preset: 1, check: 'crc32' },
    { preset: 6, check: 'sha256' },
    { filters: 'lzma2:preset=6e,dict=256KiB' },
    { filters: 'lzma2:mf=hc4,mode=fast,dict=4KiB' },
    { filters: 'lzma2:mf=bt4,dict=4KiB' },
  ] as const
).map((options) => {
  const [encoder, decoder] = [new XzEncoder({ ...options, backend }), new XzDecoder({ backend })]
  const packed = codeAll(encoder, plain)
  const isRestored = codeAll(decoder, packed, { input: 1000 }).equals(plain)
  backends.add(encoder.backend).add(decoder.backend)
  return { hash: sha256(packed), isRestored }
})
console.log(JSON.stringify({ backends: [...backends], results }))
