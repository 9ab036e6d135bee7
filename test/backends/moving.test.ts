// A coder starts in a small memory. When it outgrows that, it moves to a larger one, or else to JavaScript.
import t from 'tap'
import { LZMA_FINISH, LZMA_RUN, XzDecoder, XzEncoder } from '../../lib/core.js'
import { takeAllMemories } from '../helpers/backends.js'
import { attempt, codeAll, feed, randomCuts } from '../helpers/core.js'
import { randomBytes, sameBytes } from '../helpers/data.js'
import { dirty, seededDirt, soiled } from '../helpers/dirt.js'
import { encode } from '../helpers/encode.js'
import { mixedBytes } from '../helpers/mixed.js'

type Coder = XzEncoder | XzDecoder

const mixed = mixedBytes(1_700_000)
/** Quick to code, with matches that reach back across any move. */
const long = Buffer.alloc(
  9 << 20,
  Buffer.concat([mixed.subarray(0, 100_000), Buffer.alloc(2 << 20, randomBytes(5003))]),
)

/** Codes `input` into dirty memories, and returns the output and how many memories that took. */
function inNewMemories(create: (options: object) => Coder, input: Uint8Array) {
  soiled.count = 0
  const output = codeAll(create(dirty('wasm', seededDirt(input.length), true)), input, randomCuts(1, 200_000))
  return { output, memories: soiled.count }
}

/** Codes the first bytes, and the rest when there is no other memory to be had. */
function withoutSecondMemory(coder: Coder, input: Uint8Array) {
  const pieces: Uint8Array[] = []
  feed(coder, input.subarray(0, 100), LZMA_RUN, pieces)
  const backends = [coder.backend]
  const others = takeAllMemories()
  feed(coder, input.subarray(100), LZMA_FINISH, pieces)
  for (const other of others) other.close()
  return { output: Buffer.concat(pieces), backends: [...backends, coder.backend] }
}

function testMoves(name: string, create: (options: object) => Coder, input: Uint8Array) {
  return t.test(name, async (t) => {
    const expected = codeAll(create({ backend: 'js' }), input)
    const moved = inNewMemories(create, input)
    t.equal(moved.memories, 2, 'it moves once')
    t.ok(sameBytes(moved.output, expected), 'to a larger memory')
    const coder = create({ cache: false })
    const fallen = withoutSecondMemory(coder, input)
    t.same(fallen.backends, ['wasm', 'js'])
    t.ok(sameBytes(fallen.output, expected), 'to JavaScript')
    t.equal(coder.memoryUsage, 0)
  })
}

// Raw data has no check, which would have a memory of its own. Each window slides after the move.
const chains = [
  ['lzma2:preset=1,dict=1MiB', mixed.length],
  ['lzma1:preset=6,dict=1MiB', mixed.length],
  ['lzma2:mf=hc3,mode=normal,nice=16,dict=400KiB', 700_000],
  ['lzma2:mf=hc4,mode=fast,dict=400KiB', 700_000],
  ['lzma1:mf=bt2,mode=fast,depth=4,dict=256KiB', 500_000],
  ['lzma2:mf=bt3,mode=fast,dict=256KiB', 500_000],
  ['lzma2:mf=bt4,mode=normal,nice=16,dict=256KiB', 500_000],
] as const
for (const [filters, length] of chains) {
  testMoves(
    `an encoder with ${filters}`,
    (options) => new XzEncoder({ format: 'raw', filters, ...options }),
    mixed.subarray(0, length),
  )
}

for (const filters of ['lzma1:preset=1,dict=5MiB', 'lzma2:preset=1,dict=5MiB']) {
  const file = encode(long, { format: 'raw', filters })
  testMoves(
    `a decoder with ${filters}`,
    (options) => new XzDecoder({ format: 'raw', filters, ...options }),
    file,
  )
}

t.test('a preset dictionary that does not fit in the first memory', async (t) => {
  const presetDict = long.subarray(0, 9 << 19)
  const plain = mixed.subarray(50_000, 150_000)
  const raw = {
    format: 'raw' as const,
    filters: [{ id: 'lzma2' as const, preset: 1, dictSize: 5 << 20, presetDict }],
  }
  const file = encode(plain, { ...raw, backend: 'js' })
  t.ok(file.length < 0.8 * encode(plain, { preset: 1 }).length, 'it helps')
  const encoded = inNewMemories((options) => new XzEncoder({ ...raw, ...options }), plain)
  const decoded = inNewMemories((options) => new XzDecoder({ ...raw, ...options }), file)
  t.same([encoded.memories, decoded.memories], [2, 2])
  t.ok(sameBytes(encoded.output, file) && sameBytes(decoded.output, plain))
})

t.test('a dictionary that no memory can hold', async (t) => {
  const file = encode(long, { format: 'lzma', preset: 1, filters: 'lzma1:dict=4MiB' })
  file.writeUInt32LE(0xffffffff, 1)
  const filters = 'lzma2:preset=1,dict=1536MiB'
  const cases = [
    [(options) => new XzDecoder({ format: 'lzma', ...options }), file],
    [(options) => new XzEncoder({ filters, ...options }), mixed],
  ] as [(options: object) => Coder, Buffer][]
  for (const [create, input] of cases) {
    const expected = codeAll(create({ backend: 'js' }), input)
    const coder = create({})
    t.ok(sameBytes(codeAll(coder, input), expected))
    t.equal(coder.backend, 'js')

    const insisting = create({ backend: 'wasm' })
    const { output, error } = attempt(insisting, input)
    t.match(error, { name: 'XzError', code: 'LZMA_MEM_ERROR', message: /WebAssembly/ })
    t.ok(
      output.length > 0 && sameBytes(output, expected.subarray(0, output.length)),
      'after the output so far',
    )
    t.equal(insisting.memoryUsage, 0)
  }
})
