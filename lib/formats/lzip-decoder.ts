import { hasBytes, readLittleEndian } from '../bytes.js'
import { Crc32 } from '../checks/crc32.js'
import { dataError, optionsError } from '../errors.js'
import { createChainDecoder } from '../filters/chain-decoder.js'
import { type DecoderChain, MIN_DICT_SIZE } from '../filters/filter.js'
import type { Decoding, Steps } from './decoding.js'
import { SizedDecoder } from './sized-decoder.js'

export const LZIP_MAGIC: readonly number[] = [0x4c, 0x5a, 0x49, 0x50]
/** The magic, the version and the dictionary size. */
const HEADER_SIZE = 6
const MAX_DICT_BITS = 29

/** Decodes the members of an .lz file, whose start is in the field. Any data but a member may follow them. */
export function* decodeLzip(decoding: Decoding): Steps {
  const { concatenated, trailingData } = decoding.rules
  decoding.check = 'crc32'
  for (;;) {
    yield* decodeMember(decoding)
    decoding.endStream()
    if (!concatenated && trailingData === 'ignore') return
    if (decoding.shouldPause) yield
    if (!(yield* decoding.tryExtend(LZIP_MAGIC.length)) || !hasBytes(decoding.field, 0, LZIP_MAGIC)) return
    if (!concatenated) throw decoding.unwantedTrailingData()
    decoding.streamEnd = undefined
  }
}

function* decodeMember(decoding: Decoding): Steps {
  const version = (yield* decoding.extend(HEADER_SIZE - 1))[4]
  if (version > 1) throw optionsError(`Version ${version} of the lzip format is not supported`)
  const dictSize = readDictSize((yield* decoding.extend(HEADER_SIZE))[5])
  const chain: DecoderChain = { prefilters: [], lzma: { id: 'lzma1', lc: 3, lp: 0, pb: 2, dictSize } }
  yield* decoding.admit(chain)
  const crc = decoding.rules.ignoreCheck ? undefined : new Crc32()
  const data = new SizedDecoder(createChainDecoder(chain, decoding.memory), {}, crc)
  yield* decoding.run(data)

  // The CRC32, the size of the data, and from version 1 on the size of the member.
  const footerSize = version === 0 ? 12 : 20
  const footer = yield* decoding.read(footerSize)
  if (crc && !hasBytes(footer, 0, crc.digest())) throw dataError('an lzip member fails its CRC32 check')
  if (
    readLittleEndian(footer, 4, 8) !== data.uncompressedSize ||
    (version > 0 && readLittleEndian(footer, 12, 8) !== HEADER_SIZE + data.compressedSize + footerSize)
  ) {
    throw dataError('an lzip member states the wrong size')
  }
}

/** A power of two in the low five bits, less as many sixteenths of it as the high three say. */
function readDictSize(byte: number): number {
  const bits = byte & 0x1f
  const dictSize = (2 ** bits * (16 - (byte >> 5))) / 16
  if (dictSize < MIN_DICT_SIZE || bits > MAX_DICT_BITS)
    throw dataError('an lzip member has an invalid dictionary size')
  return dictSize
}
