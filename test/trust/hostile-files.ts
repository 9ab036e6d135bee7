// Legal files that make a decoder do much for little output. Each is a head, a unit that is repeated, and a tail.
import { littleEndian } from '../../lib/bytes.js'
import { IndexEncoder } from '../../lib/formats/xz/stream-index.js'
import { Dice } from '../fuzz/dice.js'
import { END_MARKER, LzmaWriter, propertiesByte } from '../fuzz/lzma-writer.js'
import { block, indexAndFooter, streamHeader, zeros } from '../fuzz/xz-parts.js'

export interface HostileFile {
  file: Buffer
  outputLength: number
}

const exact = new Dice(0)
const header = streamHeader(exact, 0)
const emptyStream = header.concat(indexAndFooter(exact, 0, []))
const emptyLzmaStream = [0x5d, ...zeros(4).fill(0xff), ...zeros(13)]
const LARGEST_DICTIONARY = { id: 0x21, properties: [40] }
const X86 = { id: 4, properties: [] }
const LARGEST_MODEL = { lc: 4, lp: 0, pb: 4 }

function repeat(head: number[], unit: number[], count: number, tail: ArrayLike<number> = []) {
  const file = Buffer.allocUnsafe(head.length + unit.length * count + tail.length)
  file.set(head)
  file.fill(Buffer.from(unit), head.length, file.length - tail.length)
  file.set(tail, file.length - tail.length)
  return file
}

function blocks(count: number, filters, coded: number[], size: number): HostileFile {
  const { bytes, record } = block(exact, { filters, coded, plain: new Uint8Array(size), checkId: 0 })
  const index = new IndexEncoder()
  for (let i = 0; i < count; i++) index.add(record[0], record[1])
  return { file: repeat(header, bytes, count, index.finish(0)), outputLength: count * size }
}

/** One block of `count` chunks, a multiple of four, that hold a byte each. */
function chunks(count: number, chunk: number[], filters = [LARGEST_DICTIONARY]): HostileFile {
  const { bytes: blockHeader } = block(exact, { filters, coded: [], plain: new Uint8Array(0), checkId: 0 })
  const end = indexAndFooter(exact, 0, [[blockHeader.length + count * chunk.length + 1, count]])
  return { file: repeat(header.concat(blockHeader), chunk, count, zeros(4).concat(end)), outputLength: count }
}

function oneByteChunk(control: number) {
  const writer = new LzmaWriter()
  writer.resetState(LARGEST_MODEL)
  writer.literal(0)
  const body = writer.finish()
  return [control, 0, 0, 0, body.length - 1, propertiesByte(LARGEST_MODEL), ...body]
}

function emptyLzipMember() {
  const writer = new LzmaWriter()
  writer.resetState({ lc: 3, lp: 0, pb: 2 })
  writer.match(END_MARKER, 2)
  const start = [...Buffer.from('LZIP'), 1, 29, ...writer.finish(), ...zeros(12)]
  return start.concat(littleEndian(start.length + 8, 8))
}

const silent = (file: Buffer): HostileFile => ({ file, outputLength: 0 })

/** By name, a function from a number of parts to the file. Of padding and trailing data a part is 2 KiB. */
export const HOSTILE_FILES: Record<string, (count: number) => HostileFile> = {
  'empty streams': (count) => silent(repeat([], emptyStream, count)),
  'empty blocks': (count) => blocks(count, [LARGEST_DICTIONARY], [0], 0),
  'empty lzip members of 512 MiB': (count) => silent(repeat([], emptyLzipMember(), count)),
  'empty .lzma streams of 4 GiB': (count) => silent(repeat([], emptyLzmaStream, count)),
  padding: (count) => silent(repeat(emptyStream, zeros(2048), count, emptyStream)),
  'trailing data': (count) => silent(repeat(emptyStream, zeros(2048).fill(1), count)),
  'stored chunks that reset the dictionary': (count) => chunks(count, [1, 0, 0, 0]),
  'chunks that reset dictionary and properties': (count) => chunks(count, oneByteChunk(0xe0)),
  'such chunks behind a filter': (count) => chunks(count, oneByteChunk(0xe0), [X86, LARGEST_DICTIONARY]),
  'tiny blocks of 4 GiB and four filters': (count) =>
    blocks(count, [X86, X86, X86, LARGEST_DICTIONARY], [...oneByteChunk(0xe0), 0], 1),
}
