import { type EncoderChain, FILTER_NUMBERS } from '../../filters/filter.js'
import { writeProperties } from '../../filters/write-properties.js'
import { BlockFlag } from './block-header.js'
import { crc32Bytes } from './stream-flags.js'
import { encodeVli, zerosAfter } from './vli.js'

/** `sizes` is empty, or the compressed and the uncompressed size. */
export function encodeBlockHeader({ prefilters, lzma }: EncoderChain, sizes: number[]): Uint8Array {
  const sizeFlags = sizes.length > 0 ? BlockFlag.CompressedSize | BlockFlag.UncompressedSize : 0
  const bytes = [0, prefilters.length | sizeFlags]
  for (const size of sizes) bytes.push(...encodeVli(size))
  for (const filter of [...prefilters, lzma]) {
    const properties = writeProperties(filter)
    bytes.push(FILTER_NUMBERS[filter.id as keyof typeof FILTER_NUMBERS], properties.length, ...properties)
  }
  bytes.push(...zerosAfter(bytes.length))
  bytes[0] = bytes.length / 4
  return new Uint8Array(bytes.concat(crc32Bytes(bytes)))
}
