import assert from 'node:assert/strict'
import { LZMA_RUN, XzDecoder, type XzDecoderOptions, type XzError } from '../../lib/core.js'
import { type Cuts, tryDecode } from './core.js'
import { sha256 } from './data.js'
import { dirty, seededDirt } from './dirt.js'

export const BACKENDS = ['wasm', 'js'] as const

const dirt = seededDirt(1)

/** All that a caller can tell of a result. */
export function summaryOf({ output, error }: { output: Uint8Array; error?: XzError }) {
  return `${output.length} ${sha256(output)} ${error?.code} ${error?.offset} ${error?.message}`
}

/** `tryDecode` on each back end, in dirty memory. Throws if they differ. */
export function tryDecodeOnBoth(input: Uint8Array, options?: XzDecoderOptions, cuts?: Cuts) {
  const [wasm, js] = BACKENDS.map((backend) =>
    tryDecode(input, { ...options, ...dirty(backend, dirt) }, cuts),
  )
  assert.equal(summaryOf(wasm), summaryOf(js), 'the back ends differ')
  return wasm
}

/** A decoder in the middle of its data, which holds its memory until it is closed. */
export function busyDecoder(options?: XzDecoderOptions) {
  const decoder = new XzDecoder({ format: 'raw', filters: 'lzma2', ...options })
  // The start of a stored chunk.
  decoder.code(Uint8Array.of(1, 0, 9, 0), new Uint8Array(1), LZMA_RUN)
  return decoder
}

/** Opens decoders until one gets no WebAssembly. Returns those that did. */
export function takeAllMemories() {
  const decoders: XzDecoder[] = []
  do decoders.push(busyDecoder())
  while (decoders.at(-1)!.backend === 'wasm' && decoders.length < 1000)
  return decoders.slice(0, -1)
}
