// Whole files, valid or nearly so, each made from a seed.
import { littleEndian, viewOf } from '../../lib/bytes.js'
import { createConverter } from '../../lib/filters/prefilters/prefilter.js'
import { ALIGNMENTS, FILTER_NUMBERS, type Prefilter } from '../../lib/filters/filter.js'
import { crc32Bytes } from '../../lib/formats/xz/stream-flags.js'
import { Dice } from './dice.js'
import { lzma1Data, lzma2Data, randomProperties } from './lzma-data.js'
import { propertiesByte } from './lzma-writer.js'
import { block, indexAndFooter, streamHeader, zeros } from './xz-parts.js'

export interface Sample {
  seed: number
  format: 'xz' | 'lzma' | 'lzip'
  file: Buffer
  /** What the file holds, if it has no faults. */
  plain: Buffer
  faults: string[]
}

/** Collects what a sample holds while its bytes are made. */
type Content = Uint8Array[]

/** Not RISC-V, which xz has only from 5.6 on. */
function randomPrefilter(dice: Dice): Prefilter {
  if (dice.oneIn(3)) return { id: 'delta', dist: dice.pick(1, 256, 1 + dice.below(256)) }
  const id = dice.pick(...(['x86', 'x86', 'powerpc', 'ia64', 'arm', 'armthumb', 'sparc', 'arm64'] as const))
  const offset = dice.pick(0, dice.below(2 ** 32), 2 ** 32 - 1 - dice.below(200))
  return { id, startOffset: offset - (offset % ALIGNMENTS[id]) }
}

function xzBlock(dice: Dice, content: Content, checkId: number) {
  const dictCode = dice.pick(0, 0, 0, 1, 2, dice.below(16), dice.oneIn(10) ? 40 : 0, dice.small(41))
  const data = lzma2Data(dice, (2 + (dictCode % 2)) * 2 ** (11 + (dictCode >> 1)))
  const plain = new Uint8Array(data.plain)
  const filters = [{ id: 0x21, properties: [dictCode] }]
  for (let count = dice.pick(0, 0, 0, 1, 1, 2, 3); count > 0; count--) {
    const filter = randomPrefilter(dice)
    const start = filter.id === 'delta' ? 0 : filter.startOffset
    createConverter(filter, -1)(viewOf(plain), plain.length, start | 0)
    const properties =
      filter.id === 'delta' ? [filter.dist - 1] : littleEndian(start, start || dice.oneIn(2) ? 4 : 0)
    filters.unshift({ id: FILTER_NUMBERS[filter.id], properties })
  }
  if (dice.fault('the order of filters', 2)) filters[dice.below(filters.length)] = dice.pick(...filters)
  content.push(plain)
  return block(dice, {
    filters,
    coded: data.coded,
    plain,
    checkId,
    statesCompressed: dice.oneIn(2),
    statesUncompressed: dice.oneIn(2),
    extraPadding: dice.pick(0, 0, 4, dice.small(960)),
  })
}

function xzStream(dice: Dice, content: Content) {
  const checkId = dice.fault('the kind of check') ? dice.below(16) : dice.pick(0, 0, 1, 4, 10)
  const blocks = Array.from({ length: dice.pick(0, 1, 1, 1, 2, 3) }, () => xzBlock(dice, content, checkId))
  const records = blocks.map(({ record }) => record)
  return streamHeader(dice, checkId).concat(
    ...blocks.map(({ bytes }) => bytes),
    indexAndFooter(dice, checkId, records),
    dice.mangled('the padding of a stream', zeros(dice.pick(0, 0, 4, 4 * dice.small(8)))),
  )
}

function lzmaFile(dice: Dice, content: Content) {
  const properties = randomProperties(dice)
  const dictSize = dice.pick(4096, 4096, 6144, 2 ** (12 + dice.small(20)), 2 ** 32 - 1)
  const hasSize = dice.oneIn(2)
  const { plain, coded } = lzma1Data(dice, properties, dictSize, !hasSize || dice.oneIn(2))
  content.push(new Uint8Array(plain))
  const size = hasSize ? littleEndian(dice.number('the size', plain.length), 8) : Array(8).fill(0xff)
  const header = [propertiesByte(properties), ...littleEndian(dictSize, 4), ...size]
  return dice.mangled('the header', header, true).concat(coded)
}

function lzipMember(dice: Dice, content: Content) {
  const bits = dice.pick(12, 13, 13, 12 + dice.small(18))
  const sixteenths = bits > 12 ? dice.below(8) : 0
  const version = dice.pick(0, 1, 1)
  const dictSize = 2 ** (bits - 4) * (16 - sixteenths)
  const { plain, coded } = lzma1Data(dice, { lc: 3, lp: 0, pb: 2 }, dictSize, true)
  content.push(new Uint8Array(plain))
  return dice
    .mangled('the header', [...Buffer.from('LZIP'), version, bits | (sixteenths << 5)], true)
    .concat(
      coded,
      dice.mangled('the check', crc32Bytes(plain)),
      littleEndian(dice.number('the size of the data', plain.length), 8),
      littleEndian(dice.number('the size of the member', coded.length + 26), 8 * version),
    )
}

export function generateFile(seed: number): Sample {
  const dice = new Dice(seed)
  const format = dice.pick(...(['xz', 'xz', 'xz', 'xz', 'lzma', 'lzip'] as const))
  dice.faultOdds = dice.pick(Infinity, 10, 20, 40) * (format === 'xz' ? 3 : 1)
  const content: Content = []
  const makePart = { xz: xzStream, lzma: lzmaFile, lzip: lzipMember }[format]
  let bytes: number[] = []
  for (let count = format === 'lzma' ? 1 : dice.pick(1, 1, 1, 2, 3); count > 0; count--) {
    bytes = bytes.concat(makePart(dice, content))
  }
  if (dice.fault('trailing data')) {
    bytes = bytes.concat(dice.pick(dice.bytes(1 + dice.small(30)), bytes.slice(0, 1 + dice.below(14)), [0]))
  }
  if (dice.fault('truncation')) bytes.length = dice.pick(dice.below(bytes.length), bytes.length - 1)
  return { seed, format, file: Buffer.from(bytes), plain: Buffer.concat(content), faults: dice.faults }
}
