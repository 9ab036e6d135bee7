import { XzEncoder, type XzEncoderOptions } from '../../lib/core.js'
import { codeAll, type Cuts } from './core.js'

export function encode(input: Uint8Array, options?: XzEncoderOptions, cuts?: Cuts) {
  return codeAll(new XzEncoder(options), input, cuts)
}
