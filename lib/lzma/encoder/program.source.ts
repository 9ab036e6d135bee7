// The kernels of `LzmaEncoder`.

export { primeFinder } from '../finders/find-matches.source.js'
export { startHashedFinder } from '../finders/hashed-finder.source.js'
export { addRung, probeBeyond, rungBitsNeeded } from '../finders/ladder.source.js'
export {
  encodeEndMarker,
  encodeSpans,
  prepare,
  resetEncoder,
  skipIncompressible,
} from './encode-spans.source.js'
export { finishRange } from './range-encoder.source.js'
export {
  markSymbols,
  priceInShadow,
  recodeLog,
  resetShadows,
  takeShadowCost,
} from './shadow-models.source.js'
export { registers } from './registers.source.js'
