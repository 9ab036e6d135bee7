import t, { type Test } from 'tap'
import { decodeMicroLzma, encodeMicroLzma, listFilters, type XzDecoderOptions } from '../../lib/core.js'
import { compressSync, decompressSync } from '../../lib/index.js'
import { BACKENDS, tryDecodeOnBoth } from '../helpers/backends.js'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { branchyBytes } from '../helpers/machine-code.js'
import { needs, run } from '../helpers/tools.js'

const text = Buffer.alloc(150, textBytes(40))
const INPUT_FAULTS = /^LZMA_(FORMAT_ERROR|DATA_ERROR|BUF_ERROR|OPTIONS_ERROR|UNSUPPORTED_CHECK)$/

function* flips(file: Uint8Array) {
  for (let bit = 0; bit < 8 * file.length; bit++) {
    const copy = Buffer.from(file)
    copy[bit >> 3] ^= 1 << (bit & 7)
    yield [bit, copy] as const
  }
}

interface Promises {
  options?: XzDecoderOptions
  /** Without a check, a flipped bit may end cleanly with other bytes. */
  hasCheck?: boolean
  /** Lengths at which the file holds only whole streams. */
  wholeAt?: number[]
}

function testDamage(
  t: Test,
  file: Uint8Array,
  plain: Buffer,
  { options, hasCheck = true, wholeAt = [] }: Promises = {},
) {
  for (const backend of BACKENDS)
    t.ok(sameBytes(decompressSync(file, { ...options, backend }), plain), backend)
  const wrong: string[] = []
  for (let length = 0; length < file.length; length++) {
    const { output, error } = tryDecodeOnBoth(file.subarray(0, length), options)
    const expected = wholeAt.includes(length) ? undefined : 'LZMA_BUF_ERROR'
    if (error?.code !== expected || !sameBytes(output, plain.subarray(0, output.length))) {
      wrong.push(`${length} bytes: ${error?.code}`)
    }
  }
  for (const [bit, damaged] of flips(file)) {
    const { output, error } = tryDecodeOnBoth(damaged, options, { output: 1024 })
    if (error ? !INPUT_FAULTS.test(error.code) : hasCheck && !sameBytes(output, plain)) {
      wrong.push(`bit ${bit}: ${error?.code}`)
    }
  }
  t.same(wrong, [], `every prefix and every flipped bit of ${file.length} bytes`)
}

for (const check of ['none', 'crc32', 'crc64', 'sha256'] as const) {
  t.test(`.xz with check ${check}`, async (t) =>
    testDamage(t, compressSync(text, { check }), text, { hasCheck: check !== 'none' }),
  )
}

for (const { id } of listFilters().filter(({ id }) => !id.startsWith('lzma'))) {
  t.test(`.xz with filter ${id}`, async (t) => {
    const plain = Buffer.alloc(96, id === 'delta' ? text : branchyBytes(id, 32))
    testDamage(t, compressSync(plain, { filters: `${id} lzma2`, check: 'crc32' }), plain)
  })
}

t.test('.xz with a stored block and a coded one, which state their sizes', async (t) => {
  const plain = Buffer.concat([randomBytes(40), Buffer.alloc(40)])
  testDamage(t, compressSync(plain, { blockSize: 40 }), plain)
})

t.test('two .xz streams and padding: damage never drops the second unnoticed', async (t) => {
  const first = compressSync('a')
  const file = Buffer.concat([first, Buffer.alloc(16), compressSync('b')])
  const wholeAt = Array.from({ length: 17 }, (_, padding) => first.length + padding)
  testDamage(t, file, Buffer.from('ab'), { wholeAt })
})

t.test('.lz', needs('lzip'), async (t) => testDamage(t, run('lzip', ['-c'], text), text))

t.test('two .lz members: damage never drops the second unnoticed', needs('lzip'), async (t) => {
  const [first, second] = ['a', 'b'].map((letter) => run('lzip', ['-c'], letter))
  testDamage(t, Buffer.concat([first, second]), Buffer.from('ab'), { wholeAt: [first.length] })
})

const size = text.length
const unchecked = {
  '.lzma with a marker': [{ format: 'lzma' }, {}],
  '.lzma with a size': [{ format: 'lzma', size }, {}],
  'zip with a marker': [{ format: 'zip' }, { format: 'zip' }],
  'zip with a size': [
    { format: 'zip', endMarker: false },
    { format: 'zip', size },
  ],
  'raw LZMA1': Array(2).fill({ format: 'raw', filters: 'x86 lzma1' }),
  'raw LZMA2': Array(2).fill({ format: 'raw', filters: 'delta lzma2' }),
}
for (const [name, [writing, options]] of Object.entries(unchecked)) {
  t.test(name, async (t) => testDamage(t, compressSync(text, writing), text, { options, hasCheck: false }))
}

for (const backend of BACKENDS) {
  t.test(`MicroLZMA: ${backend}`, async (t) => {
    const { output } = encodeMicroLzma(text, 1000, { backend })
    const prefixes = Array.from(output, (_, length) => output.subarray(0, length))
    const wrong = [...prefixes, ...Array.from(flips(output), ([, damaged]) => damaged)].filter((damaged) => {
      try {
        const decoded = decodeMicroLzma(damaged, size, { backend })
        return damaged.length < output.length ? !sameBytes(decoded, text) : decoded.length !== size
      } catch (error) {
        return !INPUT_FAULTS.test(error.code)
      }
    })
    t.same(wrong, [])
  })
}
