import t from 'tap'
import {
  LZMA_FINISH,
  LZMA_SYNC_FLUSH,
  LZMA_RUN,
  XzDecoder,
  XzEncoder,
  type XzEncoderOptions,
} from '../../lib/core.js'
import { decode, feed, randomCuts } from '../helpers/core.js'
import { cut, randomBytes, sameBytes, seeded, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { branchyBytes } from '../helpers/machine-code.js'
import { needs, run, unxz } from '../helpers/tools.js'

const KIB = 1024
const AUTO: XzEncoderOptions = { filters: 'auto', preset: 1 }

/** Channels that drift, each sample `width` bytes wide. */
function signal(length: number, channels: number, width: number) {
  const next = seeded(1)
  const levels = Array.from({ length: channels }, () => next(200))
  const step = width === 1 ? 4 : 200
  const bytes = Buffer.alloc(length)
  for (let at = 0; at + width <= length; at += width) {
    const level = (levels[(at / width) % channels] += next(2 * step + 1) - step)
    bytes.writeUIntLE(level & (256 ** width - 1), at, width)
  }
  return bytes
}

/** A few kinds of instruction, and calls to a few hundred functions. */
function program(id: 'x86' | 'arm64', length: number, seed = 1) {
  const next = seeded(seed)
  const bytes = Buffer.alloc(length)
  for (let at = 0; at + 5 <= length; at += 4) {
    const distance = next(1 + next(300)) * 1000 - at
    if (next(6) > 0) bytes.writeUInt32LE(0x01020304 + 0x01100301 * next(1 + next(30)), at)
    else if (id === 'arm64') bytes.writeInt32LE(0x94000000 | ((distance >> 2) & 0x3ffffff), at)
    else {
      bytes[at++] = 0xe8
      bytes.writeInt32LE(distance, at)
    }
  }
  return bytes
}

t.test('choices', needs('xz'), async (t) => {
  /** The prefilter of each block, as xz lists it. Throws unless xz restores the data. */
  function chosen(data: Buffer, options = AUTO) {
    const file = encode(data, options)
    if (!sameBytes(unxz(file), data)) throw new Error('xz decodes something else')
    const listing = run('xz', ['--robot', '-lvv', 'a.xz'], '', t.testdir({ 'a.xz': file })).toString()
    return [...listing.matchAll(/^block.*\t(?:--(\S+) )?--lzma2/gm)].map(
      ([, prefilter]) => prefilter ?? 'none',
    )
  }
  const text = textBytes(256 * KIB)
  const x86 = program('x86', 256 * KIB)
  const audio = signal(256 * KIB, 2, 2)
  t.same(chosen(x86), ['x86'])
  t.same(chosen(program('arm64', 256 * KIB)), ['arm64'])
  t.same(chosen(audio), ['delta=dist=4'])
  const bitmap = signal(256 * KIB, 3, 1)
  t.same(chosen(bitmap), ['delta=dist=3'])
  t.same(
    chosen(Buffer.from(bitmap.map((byte) => 40 + (byte % 128)))),
    ['delta=dist=3'],
    'a bright one is not text',
  )
  for (const data of [
    text,
    randomBytes(256 * KIB),
    Buffer.alloc(256 * KIB),
    Buffer.from('a'),
    branchyBytes('riscv', 99_999),
  ]) {
    t.same(chosen(data), ['none'])
  }
  t.same(chosen(Buffer.alloc(0)), [])
  t.same(chosen(Buffer.concat([text, x86])), ['x86'], 'a harmless filter needs no new block')
  t.same(chosen(Buffer.concat([text, audio, x86])), ['none', 'delta=dist=4', 'x86'])
  t.same(
    chosen(Buffer.concat([text, audio.subarray(0, 64 * KIB), text])),
    ['none'],
    'no block cuts off a repeat',
  )
  t.same(
    chosen(Buffer.concat([x86, Buffer.of(0), x86, Buffer.of(0), x86])),
    ['none'],
    'no filter breaks up copies',
  )
  t.same(chosen(Buffer.concat([audio, text]), { ...AUTO, blockSize: 256 * KIB }), ['delta=dist=4', 'none'])
})

t.test('lc and lp are chosen too, and change within a block', needs('xz'), async (t) => {
  const next = seeded(1)
  const records = Buffer.alloc(256 * KIB).map((_, at) => (next(16) << 4) | (next(4) + 4 * (at & 3)))
  const data = Buffer.concat([program('x86', 512 * KIB), records])
  const file = encode(data, AUTO)
  t.ok(sameBytes(unxz(file), data))
  t.ok(file.length < 0.95 * encode(data, { preset: 1, filters: 'x86 lzma2' }).length)
})

const mixed = Buffer.concat([textBytes(500_000), signal(400_000, 2, 2), program('x86', 600_001)])

t.test('the output depends on no cuts, and each blockSize stretch on no other', async (t) => {
  const file = encode(mixed, AUTO)
  t.ok(sameBytes(encode(mixed, AUTO, randomCuts(1)), file) && sameBytes(decode(file), mixed))
  const options = { ...AUTO, blockSize: 750_001 }
  const blocksOf = (file: Buffer) => file.subarray(12, -16 - 4 * file.readUInt32LE(file.length - 8))
  const apart = cut(mixed, options.blockSize).map((stretch) => blocksOf(encode(stretch, options)))
  t.ok(sameBytes(blocksOf(encode(mixed, options, randomCuts(2))), Buffer.concat(apart)))
})

t.test('a flush delivers all input under any choice', async (t) => {
  const [encoder, decoder] = [new XzEncoder(AUTO), new XzDecoder()]
  const decoded: Uint8Array[] = []
  for (const piece of [...cut(mixed, 250_001), new Uint8Array(0)]) {
    const pieces: Uint8Array[] = []
    feed(encoder, piece, piece.length > 0 ? LZMA_SYNC_FLUSH : LZMA_FINISH, pieces, 1000)
    feed(decoder, Buffer.concat(pieces), piece.length > 0 ? LZMA_RUN : LZMA_FINISH, decoded)
    t.equal(decoder.totalOut, encoder.totalIn)
  }
  t.ok(sameBytes(Buffer.concat(decoded), mixed))
})
