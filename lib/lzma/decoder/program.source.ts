// The kernels of `LzmaDecoder`.

export { resetModel } from '../model.source.js'
export { prepare } from './copy-match.source.js'
export { decodeSymbols } from './decode-symbols.source.js'
export { registers, stagedInput } from './registers.source.js'
export { decodeLastSymbols, trySymbol } from './try-symbol.source.js'
