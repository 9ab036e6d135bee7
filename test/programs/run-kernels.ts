// Codes one input through every kernel. The argument is a back end, or 'source' for the kernels as written.
import { register } from 'node:module'

const isSource = process.argv[2] === 'source'
const standIn = new URL('source-arena.ts', import.meta.url).href
const hook = `export const resolve = (name, context, next) =>
  next(name.endsWith('/arena.js') ? ${JSON.stringify(standIn)} : name, context)`
if (isSource) register(`data:text/javascript,${encodeURIComponent(hook)}`)

const { XzDecoder, XzEncoder } = await import('../../lib/core.js')
const { attempt, codeAll } = await import('../helpers/core.js')
const { sha256 } = await import('../helpers/data.js')
const { mixedBytes } = await import('../helpers/mixed.js')

// Without the platform's SHA-256, ours serves.
Object.assign(process, { getBuiltinModule: undefined })

const backend = isSource ? 'js' : (process.argv[2] as 'js' | 'wasm')
// A column of rising numbers puts the parser in a rut, so that a pattern takes over.
const column = Int32Array.from({ length: 6000 }, (_, row) => 12 * row)
// The distance at which floats repeat doubles with their exponent, so that a pattern stops fitting.
const floats = Float32Array.from({ length: 9000 }, (_, row) => row)
const mixed = mixedBytes(40_000)
const drifting = mixed.subarray(-20_000).filter((_, at) => at % 6 !== 0)
const plain = Buffer.concat([new Uint8Array(floats.buffer), mixed, drifting, new Uint8Array(column.buffer)])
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

// Damage leads the decoder to symbols that no encoder writes.
const sound = codeAll(new XzEncoder({ format: 'lzma', preset: 1, backend }), plain.subarray(0, 8000))
const damaged = Array.from({ length: 20 }, (_, round) => {
  const file = Buffer.from(sound)
  file[20 + round * 37] ^= 1 << (round % 8)
  const { output, error } = attempt(new XzDecoder({ backend }), file)
  return { hash: sha256(output), code: error?.code, message: error?.message }
})

const { watchedCalls } = isSource ? await import('../lzma/checked-sources.js') : { watchedCalls: undefined }
console.log(JSON.stringify({ backends: [...backends], results, damaged, watchedCalls }))
