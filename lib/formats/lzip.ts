// The .lz format, from the chapter "File format" of the lzip manual. A file is one or more members:
//
//   "LZIP", version (1 byte), dictionary size (1), LZMA1 with an end marker,
//   CRC32 of the output (4), size of the output (8), and from version 1 on the size of the member (8)
import { hasBytes, littleEndian, readLittleEndian } from '../bytes.js'
import { Crc, checkArena } from '../checks/compute.js'
import { dataError, optionsError } from '../errors.js'
import { createChainDecoder } from '../filters/chain-decoder.js'
import type { DecoderChain } from '../filters/filter.js'
import { MIN_DICT_SIZE } from '../lzma/properties.js'
import type { Memory } from '../memory/memory.js'
import type { Decoding, Steps } from './common/decoding.js'
import { SizedDecoder } from './common/sized-decoder.js'
import { LZMA_HEAD_SIZE, resemblesLzma } from './lzma-header.js'
import { XZ_MAGIC } from './xz/stream-flags.js'

export const LZIP_MAGIC: readonly number[] = [0x4c, 0x5a, 0x49, 0x50]
/** The magic, the version and the dictionary size. */
const HEADER_SIZE = 6
const FOOTER_SIZE = 20
const LATEST_VERSION = 1
const MAX_DICT_BITS = 29
/** Data with this many of the magic bytes right, and a valid header after them, counts as a damaged member. */
const TELLING_MATCHES = 2

/** Decodes the members of an .lz file, whose start is in `decoding.held`. Any data but a member may follow them. */
export function* decodeLzip(decoding: Decoding, memory: Memory): Steps {
  const { concatenated, trailingData } = decoding.rules
  decoding.check = 'crc32'
  for (;;) {
    const unstatedSize = yield* decodeMember(decoding, memory)
    decoding.endStream()
    if (!concatenated && trailingData !== 'error') return
    if (decoding.shouldPause) yield
    if (unstatedSize) yield* refuseSizeField(decoding, unstatedSize)
    if (!(yield* findNextMember(decoding))) return
    if (!concatenated) throw decoding.unwantedTrailingData()
    decoding.streamEnd = undefined
  }
}

/**
 * Throws if a member of version 0 is followed by its own size. It is then a member of version 1 with one bit flipped,
 * and taking that field for trailing data would drop all later members.
 */
function* refuseSizeField(decoding: Decoding, memberSize: number): Steps {
  for (const [at, byte] of littleEndian(memberSize, 8).entries()) {
    if (!(yield* decoding.tryExtend(at + 1)) || decoding.held[at] !== byte) return
  }
  throw dataError('an lzip member of version 0 has the footer of version 1')
}

/**
 * Reads what follows a member. Returns true with the start of the next one in `decoding.held`, or false at the end of
 * the input or at trailing data. What is recognisably a damaged member is an error.
 */
function* findNextMember(decoding: Decoding): Steps<boolean> {
  const { held } = decoding
  const matched = yield* decoding.match(LZIP_MAGIC)
  // No byte has differed from the magic: either all of it is there, or the input ended within it or before it.
  if (matched === Math.min(decoding.heldLength, LZIP_MAGIC.length)) return matched > 0
  decoding.state = 'pastLastStream'

  yield* decoding.tryExtend(LZIP_MAGIC.length)
  const matches = LZIP_MAGIC.filter((byte, at) => byte === held[at]).length
  const mayBeMember = matches >= TELLING_MATCHES && (yield* decoding.tryExtend(HEADER_SIZE))
  if (mayBeMember && held[4] <= LATEST_VERSION && readDictSize(held[5])) {
    throw dataError('an lzip member lacks its magic bytes')
  }
  // The format allows any trailing data, but a strict caller would not want compressed data to go unnoticed.
  if (decoding.rules.trailingData === 'error' && (yield* decoding.tryExtend(LZMA_HEAD_SIZE))) {
    if (hasBytes(held, 0, XZ_MAGIC) || resemblesLzma(held) === 'yes') throw decoding.unwantedTrailingData()
  }
  return false
}

/** For a member of version 0, returns the size that it would state in version 1. */
function* decodeMember(decoding: Decoding, memory: Memory): Steps<number | undefined> {
  const version = (yield* decoding.extend(HEADER_SIZE - 1))[4]
  if (version > LATEST_VERSION) throw optionsError(`Version ${version} of the lzip format is not supported`)
  const dictSize = readDictSize((yield* decoding.extend(HEADER_SIZE))[5])
  if (!dictSize) throw dataError('an lzip member has an invalid dictionary size')
  const chain: DecoderChain = { prefilters: [], lzma: { id: 'lzma1', lc: 3, lp: 0, pb: 2, dictSize } }
  yield* decoding.admit(chain)
  const crc = decoding.rules.ignoreCheck ? undefined : new Crc(32, checkArena(memory.prefersWasm))
  const data = new SizedDecoder(createChainDecoder(chain, memory), {}, crc)
  yield* decoding.run(data)

  // The CRC32, the size of the data, and from version 1 on the size of the member.
  const footer = yield* decoding.read(version === 0 ? FOOTER_SIZE - 8 : FOOTER_SIZE)
  const memberSize = HEADER_SIZE + data.compressedSize + FOOTER_SIZE
  if (crc && !hasBytes(footer, 0, crc.digest())) throw dataError('an lzip member fails its CRC32 check')
  if (
    readLittleEndian(footer, 4, 8) !== data.uncompressedSize ||
    (version > 0 && readLittleEndian(footer, 12, 8) !== memberSize)
  ) {
    throw dataError('an lzip member states the wrong size')
  }
  return version === 0 ? memberSize : undefined
}

/** A power of two in the low five bits, less as many sixteenths of it as the high three say. Nothing if invalid. */
function readDictSize(byte: number): number | undefined {
  const bits = byte & 0x1f
  const dictSize = (2 ** bits * (16 - (byte >> 5))) / 16
  return dictSize >= MIN_DICT_SIZE && bits <= MAX_DICT_BITS ? dictSize : undefined
}
