// The parts of an .xz file. With dice that have faults, a field is changed before its CRC32 is computed, so
// that the fault reaches the code behind the CRC32.
import { littleEndian } from '../../lib/bytes.js'
import { checkSize } from '../../lib/checks/check.js'
import { createCheck } from '../../lib/checks/compute.js'
import { crc32Bytes } from '../../lib/formats/xz/stream-flags.js'
import { encodeVli } from '../../lib/formats/xz/vli.js'
import type { Dice } from './dice.js'

export const zeros = (count: number) => new Array<number>(count).fill(0)

function padded(dice: Dice, bytes: number[]) {
  return bytes.concat(dice.mangled('padding', zeros(-bytes.length & 3), true))
}

function crcOf(dice: Dice, bytes: number[]) {
  return dice.fault('a CRC32', 4) ? dice.bytes(4) : crc32Bytes(bytes)
}

function vli(dice: Dice, name: string, value: number) {
  const bytes = encodeVli(dice.number(name, value))
  if (!dice.fault(`the form of ${name}`, 4)) return bytes
  const open = bytes.map((byte) => byte | 0x80)
  while (open.length < dice.pick(0, 8, 9)) open.push(0x80)
  return [...open, dice.pick(0, 1, 0x7f)]
}

export function streamHeader(dice: Dice, checkId: number) {
  const flags = dice.mangled('the flags of a stream', [0, checkId], true)
  return dice.mangled('the magic', [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0]).concat(flags, crcOf(dice, flags))
}

export interface BlockPlan {
  filters: { id: number; properties: number[] }[]
  coded: number[]
  plain: Uint8Array
  checkId: number
  statesCompressed?: boolean
  statesUncompressed?: boolean
  extraPadding?: number
}

/** A whole block, and its record for the index. */
export function block(dice: Dice, plan: BlockPlan) {
  const { filters, coded, plain, checkId, statesCompressed, statesUncompressed, extraPadding = 0 } = plan
  const fields = [
    (filters.length - 1) | (statesCompressed ? 0x40 : 0) | (statesUncompressed ? 0x80 : 0),
    ...(statesCompressed ? vli(dice, 'a compressed size', coded.length) : []),
    ...(statesUncompressed ? vli(dice, 'an uncompressed size', plain.length) : []),
    ...filters.flatMap(({ id, properties }) => [
      ...vli(dice, 'a filter id', id),
      ...vli(dice, 'the size of properties', properties.length),
      ...dice.mangled('the properties of a filter', properties, true),
    ]),
  ]
  const header = padded(dice, [0, ...dice.mangled('a block header', fields.concat(zeros(extraPadding)))])
  if (dice.fault('a block header that is cut short', 2)) header.length -= 4
  header[0] = header.length / 4
  const check = createCheck(checkId)
  check?.update(plain, 0, plain.length)
  const digest = check ? Array.from(check.digest()) : dice.bytes(checkSize(checkId))
  return {
    bytes: padded(dice, header.concat(crcOf(dice, header), coded)).concat(dice.mangled('a check', digest)),
    record: [header.length + 4 + coded.length + digest.length, plain.length],
  }
}

export function indexAndFooter(dice: Dice, checkId: number, records: number[][]) {
  if (dice.fault('the records of the index')) {
    records = dice.pick(records.toReversed(), records.slice(1), [...records, [24, 0]])
  }
  const index = padded(dice, [
    0,
    ...vli(dice, 'the count of records', records.length),
    ...records.flat().flatMap((size) => vli(dice, 'a size in the index', size)),
  ])
  const fields = [
    ...littleEndian(dice.number('the backward size', index.length / 4), 4),
    ...dice.mangled('the flags of a footer', [0, checkId], true),
  ]
  const magic = dice.mangled('the magic of a footer', [0x59, 0x5a])
  return index.concat(crcOf(dice, index), crcOf(dice, fields), fields, magic)
}
