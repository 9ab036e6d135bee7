import t from 'tap'
import { LZMA_FINISH, LZMA_RUN, LZMA_SYNC_FLUSH, XzEncoder } from '../../lib/core.js'
import { Arena } from '../../lib/kernels/arena.js'
import { inputWindowSize } from '../../lib/lzma/encoder/input-window.js'
import { program } from '../../lib/lzma/encoder/program.generated.js'
import { checkEncoding } from '../fuzz/encodings.js'
import { BACKENDS } from '../helpers/backends.js'
import { feed, randomCuts, tryDecode } from '../helpers/core.js'
import { cutRandomly, randomBytes, sameBytes, sha256, textBytes } from '../helpers/data.js'
import { dirty, seededDirt } from '../helpers/dirt.js'
import { encode } from '../helpers/encode.js'
import { mixedBytes } from '../helpers/mixed.js'
import { needs, unxz, xz } from '../helpers/tools.js'

// Longer than the smallest window, so that it slides.
const plain = mixedBytes(260_000)

for (const mf of ['ladder', 'hc3', 'hc4', 'bt2', 'bt3', 'bt4']) {
  for (const mode of ['fast', 'normal']) {
    t.test(`${mf}, ${mode}`, needs('xz'), async (t) => {
      for (const rest of ['dict=4KiB,nice=8', 'dict=100000,nice=273']) {
        const options = { filters: `lzma2:mf=${mf},mode=${mode},${rest}` }
        const packed = encode(plain, { ...options, ...dirty('js', seededDirt(2)) })
        t.ok(sameBytes(unxz(packed), plain), `xz restores ${rest}`)
        const again = encode(plain, { ...options, ...dirty('wasm', seededDirt(3)) }, randomCuts(3))
        t.ok(sameBytes(again, packed), 'neither cuts nor the back end show')
      }

      const encoder = new XzEncoder({ filters: `lzma2:mf=${mf},mode=${mode},dict=4KiB` })
      const pieces: Uint8Array[] = []
      const flushed = plain.subarray(0, 40_000)
      for (const piece of cutRandomly(flushed, 5, 900)) feed(encoder, piece, LZMA_SYNC_FLUSH, pieces)
      t.ok(sameBytes(tryDecode(Buffer.concat(pieces)).output, flushed), 'flushes hold all the input')
      feed(encoder, new Uint8Array(0), LZMA_FINISH, pieces)
      t.ok(sameBytes(unxz(Buffer.concat(pieces)), flushed), 'xz reads them')
    })
  }

  t.test(`${mf} finds matches in short flushed lines`, async (t) => {
    const encoder = new XzEncoder({ filters: `lzma2:mf=${mf}` })
    const line = textBytes(60)
    feed(encoder, line, LZMA_SYNC_FLUSH, [])
    for (let i = 0; i < 20; i++) feed(encoder, textBytes(60, i + 2), LZMA_SYNC_FLUSH, [])
    const before = encoder.totalOut
    feed(encoder, line, LZMA_SYNC_FLUSH, [])
    t.ok(encoder.totalOut - before < 25, `${encoder.totalOut - before} bytes for a line seen before`)
  })
}

// A byte that is flushed on its own is too short for a search.
for (const mf of ['ladder', 'bt4']) {
  t.test(`${mf} keeps up when the window slides between two searches`, needs('xz'), async (t) => {
    const unsearched = inputWindowSize(4096) + 1000
    const text = textBytes(unsearched + 20_000)
    const [wasm, js] = BACKENDS.map((backend) => {
      const encoder = new XzEncoder({ filters: `lzma2:mf=${mf},mode=fast,dict=4KiB`, backend })
      const output = new Uint8Array(8 * text.length)
      for (let at = 0; at < unsearched; at++) {
        encoder.code(text.subarray(at, at + 1), output.subarray(encoder.totalOut), LZMA_SYNC_FLUSH)
      }
      const pieces = [output.subarray(0, encoder.totalOut)]
      feed(encoder, text.subarray(unsearched), LZMA_FINISH, pieces)
      return Buffer.concat(pieces)
    })
    t.ok(sameBytes(unxz(wasm), text))
    t.ok(sameBytes(js, wasm), 'the back end does not show')
  })
}

t.test('a finder keeps up with a chain of reps, which needs no search', needs('xz'), async (t) => {
  const stretches = [
    { kind: 'editedCopy', length: 7583, seed: 7801, then: LZMA_SYNC_FLUSH },
    { kind: 'period', length: 196_858, seed: 5456, then: LZMA_RUN },
    { kind: 'zeros', length: 126_711, seed: 0, then: LZMA_RUN },
  ]
  const lzma = { dictSize: 4096, lc: 4, lp: 2, pb: 4, mf: 'bt4' }
  t.doesNotThrow(() =>
    checkEncoding({ stretches, shape: 'raw lzma2', prefilters: [], lzma, presetDictLength: 30, seed: 1 }),
  )
})

t.test('a deeper ladder packs tighter, and any depth will do', needs('xz'), async (t) => {
  const text = textBytes(150_000)
  const sizes = [1, 5, 1000].map((depth) => {
    const packed = encode(text, { filters: `lzma2:mf=ladder,depth=${depth}` })
    t.ok(sameBytes(unxz(packed), text))
    return packed.length
  })
  t.ok(sizes[0] > sizes[1] && sizes[1] > sizes[2], sizes.join(' > '))
})

for (const preset of [1, 6]) {
  t.test(`runs of a short pattern at preset ${preset}`, needs('xz'), async (t) => {
    const text = textBytes(20_000)
    // The runs end at many offsets in a batch, and the last one with the input.
    const runs = [1, 2, 7, 273, 1021, 4095, 4096, 4097].flatMap((period) => [
      text,
      Buffer.alloc(40_000 + period, randomBytes(period, period)),
    ])
    const plain = Buffer.concat(runs)
    const packed = encode(plain, { preset, backend: 'js' })
    t.ok(sameBytes(unxz(packed), plain))
    t.ok(sameBytes(encode(plain, { preset }, randomCuts(2)), packed), 'neither cuts nor the back end show')
    const ratio = packed.length / xz(plain, `-${preset}`).length
    t.ok(ratio < 1.02, `they do not hide the text before them: ${ratio.toFixed(4)}`)
  })

  for (const backend of BACKENDS) {
    t.test(`a run is not inserted at preset ${preset}: ${backend}`, async (t) => {
      const { reserve } = Arena.prototype
      const arenas: Arena<unknown, unknown>[] = []
      t.capture(
        Arena.prototype,
        'reserve',
        function (this: Arena<unknown, unknown>, own: number, byteLength: number) {
          arenas.push(this)
          reserve.call(this, own, byteLength)
        },
      )
      for (const byte of [0, 1, 255]) {
        const encoder = new XzEncoder({ preset, backend, check: 'none' })
        const tablesAfter = (input: Uint8Array) => {
          feed(encoder, input, LZMA_RUN, [])
          return arenas.at(-1)!.arrays.slice(program.javascript.types.length).map(sha256)
        }
        const before = tablesAfter(Buffer.alloc(400_000, byte))
        t.same(tablesAfter(Buffer.alloc(50_000, byte)), before)
        t.notSame(tablesAfter(textBytes(30_000)), before, 'text is')
      }
    })
  }
}
