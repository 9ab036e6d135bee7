// Random LZMA and LZMA2 data: symbols and chunks in orders that are legal, but that no encoder would choose.
import type { Dice } from './dice.js'
import { END_MARKER, LzmaWriter, type Properties, propertiesByte } from './lzma-writer.js'

export function randomProperties(dice: Dice): Properties {
  const lc = dice.below(5)
  const lp = dice.fault('lc + lp above 4') ? 4 : dice.below(5 - lc)
  return dice.oneIn(3) ? { lc: 3, lp: 0, pb: 2 } : { lc, lp, pb: dice.below(5) }
}

/** Writes at least one symbol, and no more than an LZMA2 chunk holds. */
function writeSymbols(dice: Dice, writer: LzmaWriter, dictSize: number) {
  const isHuge = dice.oneIn(1500)
  const count = 1 + (isHuge ? 5000 + dice.below(15_000) : dice.small(dice.pick(4, 40, 400, 1500)))
  const literalShare = dice.pick(0, 2, 5, 9)
  const longest = dice.pick(1, 16, 40, 272, 272)
  const alphabet = dice.pick([0], [0, 0xff, 0xe8, 0xeb, 0x94, 0x48, 0x40, 0xf0, 0xf8], dice.bytes(64))
  const badAt = dice.fault('a match beyond the dictionary') ? dice.below(count) : -1
  const stop = writer.plain.length + 2 ** 21 - 273
  for (let i = 0; i < count && writer.codedLength < 65_500 && writer.plain.length <= stop; i++) {
    const reach = Math.min(writer.position, dictSize)
    const length = dice.oneIn(6) ? 1 + longest : 2 + dice.below(longest)
    const rep = dice.small(5) % 4
    if (i === badAt) {
      if (reach === 0 && dice.oneIn(2)) writer.rep(0, dice.pick(1, length))
      else writer.match(dice.pick(reach, reach, reach + 15, reach + 16, 2 ** 31, END_MARKER - 1), length)
    } else if (reach === 0 || dice.below(10) < literalShare) writer.literal(dice.pick(...alphabet))
    else if (dice.oneIn(2)) writer.rep(rep, rep === 0 && dice.oneIn(2) ? 1 : length)
    else {
      const nearEdge = dice.small(Math.min(reach, 40))
      writer.match(dice.pick(nearEdge, reach - 1 - nearEdge, dice.below(reach)), length)
    }
  }
}

export function lzma1Data(dice: Dice, properties: Properties, dictSize: number, hasMarker: boolean) {
  const writer = new LzmaWriter()
  writer.resetState(properties)
  for (let runs = dice.pick(0, 1, 1, 2, 4); runs > 0; runs--) writeSymbols(dice, writer, dictSize)
  if (hasMarker !== dice.fault('the end marker')) writer.match(END_MARKER, dice.pick(2, 2, 5, 273))
  return { plain: writer.plain, coded: dice.mangled('LZMA data', writer.finish()) }
}

const bigEndian16 = (value: number) => [(value >> 8) & 0xff, value & 0xff]

export function lzma2Data(dice: Dice, dictSize: number) {
  const writer = new LzmaWriter()
  writer.resetState(randomProperties(dice))
  let coded: number[] = []
  // What the next chunk must reset: 0 nothing, 1 the state, 2 the properties too, 3 the dictionary too.
  let due = 3
  for (let count = dice.pick(0, 1, 1, 2, 3, 5, dice.small(30)); count > 0; count--) {
    if (dice.fault('a missing reset', 2)) due = dice.below(due)
    const resets = Math.max(due, dice.pick(0, 0, 0, 1, 2, 3))
    const start = writer.plain.length
    if (resets === 3) writer.dictStart = start
    if (dice.oneIn(4)) {
      const bytes = dice.bytes(dice.oneIn(500) ? 65_536 : 1 + dice.small(dice.pick(4, 100, 6000)))
      for (const byte of bytes) writer.plain.push(byte)
      const header = [resets === 3 ? 1 : 2, ...bigEndian16(bytes.length - 1)]
      coded = coded.concat(dice.mangled('a stored header', header, true), bytes)
      if (resets === 3) due = 2
      continue
    }
    const properties = resets >= 2 ? randomProperties(dice) : undefined
    if (resets >= 1) writer.resetState(properties)
    writeSymbols(dice, writer, dictSize)
    if (dice.fault('an end marker in a chunk', 2)) writer.match(END_MARKER, 2)
    const body = dice.mangled('the data of a chunk', writer.finish())
    const unpacked = dice.number('the unpacked size of a chunk', writer.plain.length - start) - 1
    const header = [
      0x80 | (resets << 5) | ((unpacked >> 16) & 0x1f),
      ...bigEndian16(unpacked),
      ...bigEndian16(dice.number('the packed size of a chunk', body.length) - 1),
      ...(properties ? [propertiesByte(properties)] : []),
    ]
    coded = coded.concat(dice.mangled('a chunk header', header, true), body)
    due = 0
  }
  return { plain: writer.plain, coded: coded.concat(dice.mangled('the end of the chunks', [0])) }
}
