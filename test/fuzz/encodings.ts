// The property that any data, options, cuts and flushes give a file that xz reads back.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import {
  LZMA_FINISH,
  LZMA_FULL_FLUSH,
  LZMA_RUN,
  LZMA_SYNC_FLUSH,
  XzDecoder,
  XzEncoder,
} from '../../lib/core.js'
import { ALIGNMENTS } from '../../lib/filters/filter.js'
import { BACKENDS } from '../helpers/backends.js'
import { decode, feed, randomCuts } from '../helpers/core.js'
import { cut, randomBytes, sameBytes, seeded, textBytes } from '../helpers/data.js'
import { dirty, seededDirt } from '../helpers/dirt.js'
import { branchyBytes } from '../helpers/machine-code.js'
import { unxz } from '../helpers/tools.js'

const between = (min: number, max: number) => fc.noBias(fc.integer({ min, max }))
const optional = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined, freq: 2 })

/** Kinds of data. The last two repeat what came before, the first of them at about the dictionary's length. */
const STRETCHES = {
  text: textBytes,
  noise: randomBytes,
  code: (length, seed) => branchyBytes('x86', length, seed),
  zeros: (length) => Buffer.alloc(length),
  twoLetters: (length, seed) => randomBytes(length, seed).map((byte) => byte & 1),
  period: (length, seed) => Buffer.alloc(length, randomBytes(1 + (seed % 7 ? seed % 5 : seed % 600), seed)),
  farCopy: (length, seed, before) => Buffer.alloc(length, before.subarray(-4094 - (seed % 5))),
  editedCopy(length, seed, before) {
    const next = seeded(seed)
    const bytes = Buffer.alloc(length, before.subarray(next(before.length)))
    for (let at = 0; at < length; at += 1 + next([8, 60, 600][seed % 3])) bytes[at] = next(256)
    return bytes
  },
}

const lzmaOptions = fc.record({
  dictSize: fc.oneof(fc.constantFrom(4096, 4096, 4097, 65_536, 1 << 20), between(4096, 200_000)),
  lc: between(0, 4),
  lp: between(0, 4),
  pb: optional(between(0, 4)),
  mode: optional(fc.constantFrom('fast', 'normal')),
  mf: optional(fc.constantFrom('hc3', 'hc4', 'bt2', 'bt3', 'bt4', 'ladder')),
  niceLen: optional(fc.oneof(between(2, 8), between(2, 273), fc.constant(273))),
  depth: optional(fc.oneof(between(0, 12), between(0, 100))),
})

const prefilter = fc.oneof(
  fc.record({ id: fc.constant('delta'), dist: between(1, 256) }),
  fc
    .tuple(
      fc.constantFrom('x86', 'powerpc', 'ia64', 'arm', 'armthumb', 'arm64', 'sparc'),
      fc.nat(2 ** 28 - 1),
    )
    .map(([id, offset]) => ({ id, startOffset: offset * ALIGNMENTS[id] })),
)

export function encodings(longestStretch: number) {
  const stretch = fc.record({
    kind: fc.constantFrom(...Object.keys(STRETCHES)),
    length: fc.oneof(between(0, 8), between(0, 600), between(0, 12_000), between(0, longestStretch)),
    seed: between(0, 9999),
    then: fc.constantFrom(LZMA_RUN, LZMA_RUN, LZMA_RUN, LZMA_SYNC_FLUSH, LZMA_SYNC_FLUSH, LZMA_FULL_FLUSH),
  })
  return fc.record({
    stretches: fc.array(stretch, { maxLength: 9 }),
    shape: fc.constantFrom('xz', 'xz', 'blocks', 'auto', 'lzma', 'raw lzma1', 'raw lzma2', 'raw lzma2'),
    preset: between(0, 9),
    check: fc.constantFrom('none', 'crc32', 'crc64', 'sha256'),
    blockSize: between(2000, 100_000),
    statesSize: fc.boolean(),
    prefilters: fc.oneof(fc.constant([]), fc.array(prefilter, { maxLength: 3 })),
    lzma: lzmaOptions,
    presetDictLength: optional(fc.oneof(between(1, 40), between(1, 10_000))),
    seed: between(0, 9999),
  })
}

function optionsFor(
  { shape, hasSegments, preset, check, blockSize, prefilters, lzma, presetDictLength },
  data: Buffer,
) {
  if (shape === 'auto')
    return { preset, check, filters: 'auto' as const, blockSize: hasSegments ? blockSize : undefined }
  const last = { id: shape.endsWith('lzma1') || shape === 'lzma' ? 'lzma1' : 'lzma2', ...lzma }
  last.lp = Math.min(last.lp, 4 - last.lc)
  if (shape === 'lzma') return { preset, format: 'lzma' as const, filters: [last] }
  const filters = [...prefilters, last]
  if (!shape.startsWith('raw'))
    return { preset, check, filters, blockSize: shape === 'blocks' ? blockSize : undefined }
  if (presetDictLength) last.presetDict = data.subarray(-presetDictLength)
  return { preset, format: 'raw' as const, filters }
}

/** Returns the file, and what it was made from. */
export function checkEncoding(plan) {
  let data = Buffer.alloc(0)
  const pieces = plan.stretches.map(({ kind, length, seed }) => {
    const piece = STRETCHES[kind](length, seed, data.length > 0 ? data : Buffer.from('a'))
    data = Buffer.concat([data, piece])
    return piece
  })
  const options = { ...optionsFor(plan, data), size: plan.statesSize ? data.length : undefined }
  const filters = options.format === 'raw' ? options.filters : undefined
  const decoderOptions = { format: options.format, filters, trailingData: 'error' as const }

  function encode(encoder: XzEncoder, { input = Infinity, output }: ReturnType<typeof randomCuts>) {
    const written: Uint8Array[] = []
    const decoder = new XzDecoder(decoderOptions)
    const decoded: Uint8Array[] = []
    let [length, passedOn] = [0, 0]
    for (const [index, piece] of pieces.entries()) {
      for (const part of cut(piece, input)) feed(encoder, part, LZMA_RUN, written, output)
      length += piece.length
      const action = plan.stretches[index].then
      if (action === LZMA_RUN || !encoder.canFlush) continue
      feed(encoder, new Uint8Array(0), action, written, output)
      feed(decoder, Buffer.concat(written.slice(passedOn)), LZMA_RUN, decoded)
      passedOn = written.length
      assert.ok(sameBytes(Buffer.concat(decoded), data.subarray(0, length)), 'a flush gives all input so far')
    }
    feed(encoder, new Uint8Array(0), LZMA_FINISH, written, output)
    return Buffer.concat(written)
  }

  const file = encode(new XzEncoder({ ...options, backend: 'js', cache: false }), {})
  const cuts = randomCuts(plan.seed, Math.max([1, 100, 20_000][plan.seed % 3], data.length >> 9))
  for (const backend of BACKENDS) {
    const memory = dirty(backend, seededDirt(plan.seed), plan.seed % 5 === 0)
    const again = encode(new XzEncoder({ ...options, ...memory }), cuts)
    assert.ok(sameBytes(again, file), `neither ${backend}, cuts nor old contents of arrays change the file`)
    assert.ok(
      sameBytes(decode(file, { ...decoderOptions, ...memory }, cuts), data),
      `${backend} reads it back`,
    )
  }
  // The xz tool has no preset dictionaries.
  if (!filters?.at(-1).presetDict) {
    assert.ok(sameBytes(unxz(file, ...(filters ? rawArguments(filters) : [])), data), 'xz reads it back')
  }
  return { file, pieces, options }
}

function rawArguments(filters) {
  const flags = filters.map(({ id, dist, startOffset, dictSize, lc, lp, pb = 2 }) => {
    if (id.startsWith('lzma')) return `--${id}=dict=${dictSize},lc=${lc},lp=${lp},pb=${pb}`
    return id === 'delta' ? `--delta=dist=${dist}` : `--${id}=start=${startOffset}`
  })
  return ['--format=raw', ...flags]
}

export const roundTripsThroughXz = (longestStretch: number) =>
  fc.property(encodings(longestStretch), (plan) => void checkEncoding(plan))
