import t from 'tap'
import { LZMA_FINISH, LZMA_RUN, XzDecoder, XzEncoder, type XzEncoderOptions } from '../../lib/core.js'
import { LzmaEncoder } from '../../lib/lzma/encoder/lzma-encoder.js'
import { END_MARKER, LzmaWriter, type Properties } from '../fuzz/lzma-writer.js'
import { BACKENDS, tryDecodeOnBoth } from '../helpers/backends.js'
import { feed } from '../helpers/core.js'
import { cut, randomBytes, sameBytes, seeded, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { mixedBytes } from '../helpers/mixed.js'

function startWriter(properties: Properties) {
  const writer = new LzmaWriter()
  writer.resetState(properties)
  return writer
}

function finish(writer: LzmaWriter) {
  writer.match(END_MARKER, 2)
  return Buffer.from(writer.finish())
}

const rawLzma1 = (properties: Properties) => ({
  format: 'raw' as const,
  filters: [{ id: 'lzma1' as const, dictSize: 1 << 20, ...properties }],
})

t.test('every lc and lp that the format allows', async (t) => {
  const literals = randomBytes(1500)
  for (let lc = 0; lc <= 8; lc++) {
    for (let lp = 0; lp <= 4; lp++) {
      const properties = { lc, lp, pb: (lc + lp) % 5 }
      const writer = startWriter(properties)
      for (const [at, byte] of literals.entries()) {
        // The last table of all is that after 0xff.
        writer.literal(at % 3 ? byte : 0xff)
        if (at % 7 === 6) writer.match(byte % at, 2 + (byte & 7))
      }
      const { output, error } = tryDecodeOnBoth(finish(writer), rawLzma1(properties), { input: 300 })
      t.ok(!error && sameBytes(output, Buffer.from(writer.plain)), `lc ${lc}, lp ${lp}`)
    }
  }
})

t.test('even bits at the very top of their range, where a division gives too much', async (t) => {
  const properties = { lc: 3, lp: 0, pb: 2 }
  const writer = startWriter(properties)
  const next = seeded(1)
  for (const byte of randomBytes(1009)) writer.literal(byte)
  while (writer.position < 1 << 19) writer.match(1008, 273)
  const historyLength = writer.codedLength
  // Each bit after the first few of a distance is a 1, and so is each bit of the symbol that follows.
  for (let round = 0; round < 600; round++) {
    writer.match((1 << 18) | next(1 << 18) | ((1 << (10 + next(9))) - 1), 2 + next(8))
    writer.rep(3, 273)
    // These keep the ones improbable.
    for (let i = 0; i < 4; i++) writer.literal(next(256))
    writer.match((1 << 18) + 16 * next(1 << 14), 2)
    writer.rep(next(3), 2)
  }
  const file = finish(writer)
  const { output, error } = tryDecodeOnBoth(file, rawLzma1(properties))
  t.ok(!error && sameBytes(output, Buffer.from(writer.plain)))

  // Rounding leaves a gap above the top, which only damage reaches.
  const outcomes = new Set<unknown>()
  for (let round = 0; round < 150; round++) {
    const damaged = Buffer.from(file.subarray(0, historyLength + 600))
    damaged[historyLength + next(500)]++
    outcomes.add(tryDecodeOnBoth(damaged, rawLzma1(properties)).error?.code)
  }
  t.ok(outcomes.has('LZMA_DATA_ERROR'))
})

const numberOf = (bytes: Buffer) => BigInt(`0x${bytes.toString('hex')}`)

for (const backend of BACKENDS) {
  for (const hasCarry of [false, true]) {
    t.test(
      `a run of 0xff that is longer than the buffer, ${hasCarry ? 'with' : 'without'} a carry: ${backend}`,
      async (t) => {
        const options: XzEncoderOptions = { format: 'raw', filters: 'lzma1:preset=1', backend }
        const text = textBytes(100_000)
        const tail = encode(text, options).subarray(1)
        const head = Buffer.concat([Buffer.of(0, 0x12, 0x34), Buffer.alloc(150_001, 0xff)])

        // No input is known that makes such a run, so it is put before the first symbol, and the rest is added to it.
        let pieces: Uint8Array[] = []
        const { encode: encodeStep } = LzmaEncoder.prototype
        t.capture(
          LzmaEncoder.prototype,
          'encode',
          function (this: LzmaEncoder, ...limits: [number, number, number]) {
            const piece = pieces.shift()
            if (!piece) return encodeStep.apply(this, limits)
            const { registers } = this['arena']
            this.coder.bytes.set(piece, registers.outputLength)
            registers.outputLength += piece.length
            registers.low = registers.lowAfterShift = hasCarry ? -1 : 0
          },
        )
        const start = Buffer.concat([
          head,
          Buffer.alloc(4, hasCarry ? 0xff : 0),
          Buffer.alloc(tail.length - 4),
        ])
        for (const output of [1, 1000, 1 << 20]) {
          pieces = cut(head.subarray(1), 7000)
          const file = encode(text, options, { output })
          t.ok(
            file.length === start.length && numberOf(file) === numberOf(start) + numberOf(tail),
            `${output}`,
          )
          t.same([...file.subarray(2, 4)], hasCarry ? [0x35, 0] : [0x34, 0xff])
        }
      },
    )
  }

  t.test(`coders that take turns do not disturb each other: ${backend}`, async (t) => {
    const chains = ['preset=1', 'preset=6', 'preset=6,lc=0,lp=4,pb=4', 'mf=hc4,mode=fast', 'mf=bt4']
    const jobs = chains.map((chain, seed) => {
      const options = {
        filters: `lzma2:${chain},dict=64KiB`,
        check: seed % 2 ? 'crc32' : 'crc64',
        backend,
      } as const
      const plain = mixedBytes(60_000, seed)
      return { plain, file: encode(plain, options), options }
    })
    const turns = jobs.flatMap(({ plain, file, options }) => [
      { coder: new XzEncoder(options), input: plain, expected: file, output: [] as Uint8Array[] },
      { coder: new XzDecoder({ backend }), input: file, expected: plain, output: [] as Uint8Array[] },
    ])
    for (let round = 0; round < 200; round++) {
      for (const { coder, input, output } of turns) {
        const [start, end] = [round, round + 1].map((count) => Math.floor((count * input.length) / 200))
        feed(coder, input.subarray(start, end), round === 199 ? LZMA_FINISH : LZMA_RUN, output, 500)
      }
    }
    for (const { output, expected } of turns) t.ok(sameBytes(Buffer.concat(output), expected))
  })
}
