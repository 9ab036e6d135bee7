// Codes one input through every kernel. The argument, 'source' or 'generated', says which files to load.
import { register } from 'node:module'

const hook = `export const resolve = (name, context, next) =>
  next(name.replace('.generated.', '.${process.argv[2]}.'), context)`
register(`data:text/javascript,${encodeURIComponent(hook)}`)

const { decodeSymbols } = await import('../../lib/lzma/decoder/decode-symbols.generated.js')
const { decode } = await import('../helpers/core.js')
const { sha256 } = await import('../helpers/data.js')
const { encode } = await import('../helpers/encode.js')
const { mixedBytes } = await import('../helpers/mixed.js')

const plain = mixedBytes(60_000)
const results = [{ preset: 1 }, { preset: 6 }, { extreme: true }].map((options) => {
  const packed = encode(plain, options)
  return { hash: sha256(packed), isRestored: decode(packed).equals(plain) }
})
console.log(JSON.stringify({ hasSteps: String(decodeSymbols).includes('normalize()'), results }))
