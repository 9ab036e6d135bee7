// What the fuzzer has found, each in its smallest form.
import t from 'tap'
import { XzDecoder } from '../../lib/core.js'
import { Dice } from '../fuzz/dice.js'
import { END_MARKER, LzmaWriter } from '../fuzz/lzma-writer.js'
import { block, streamHeader, zeros } from '../fuzz/xz-parts.js'
import { BYTEWISE, codeAll, decode, pausing, tryDecode } from '../helpers/core.js'
import { sameBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'

const exact = new Dice(0)

t.test('an empty .lzma file is recognised whatever length its end marker has', async (t) => {
  for (const length of [2, 5, 17, 273]) {
    const writer = new LzmaWriter()
    writer.resetState({ lc: 3, lp: 0, pb: 2 })
    writer.match(END_MARKER, length)
    t.equal(decode(Buffer.from([0x5d, 0, 0, 1, 0, ...zeros(8).fill(0xff), ...writer.finish()])).length, 0)
  }
})

t.test(
  'a filtered block that is too long and cut short has one error, however the input is cut',
  async (t) => {
    const filters = [
      { id: 3, properties: [0] },
      { id: 0x21, properties: [0] },
    ]
    const plan = { filters, coded: [1, 0, 99, ...zeros(21)], plain: new Uint8Array(8), checkId: 0 }
    const file = Buffer.from(
      streamHeader(exact, 0).concat(block(exact, { ...plan, statesUncompressed: true }).bytes),
    )
    for (const cuts of [{}, BYTEWISE]) {
      const { output, error } = tryDecode(file, {}, cuts)
      t.same([output.length, error?.code], [8, 'LZMA_DATA_ERROR'])
    }
  },
)

t.test('a filtered block gives no byte past its stated size, though damage follows that byte', async (t) => {
  const filters = [
    { id: 3, properties: [0] },
    { id: 0x21, properties: [0] },
  ]
  const plan = { filters, coded: [1, 0, 8, ...zeros(9), 0x7f], plain: new Uint8Array(8), checkId: 0 }
  const file = Buffer.from(
    streamHeader(exact, 0).concat(block(exact, { ...plan, statesUncompressed: true }).bytes),
  )
  const ends = [file.indexOf(0x7f, 24) + 1, file.length]
  for (const end of ends) {
    const { output, error } = tryDecode(file.subarray(0, end))
    t.same([output.length, error?.code], [8, 'LZMA_DATA_ERROR'])
  }
})

t.test('a decoder goes on after a pause in which its branch filter held back every byte', async (t) => {
  // The first window for this dictionary ends one byte after a run, inside a match. Less data would shrink it.
  const filters = 'ia64 lzma2:dict=512KiB'
  const plain = new Uint8Array(600_000)
  for (const options of [{ filters }, { filters, blockSize: 1 << 20 }]) {
    let silentPauses = 0
    const decoder = pausing(new XzDecoder(), () => silentPauses++)
    t.ok(sameBytes(codeAll(decoder, encode(plain, options)), plain))
    t.ok(silentPauses > 0, 'there was such a pause')
  }
})
