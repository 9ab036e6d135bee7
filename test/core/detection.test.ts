import { gzipSync } from 'node:zlib'
import t from 'tap'
import { BYTEWISE, decode, tryDecode } from '../helpers/core.js'
import { seeded, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { needs, run } from '../helpers/tools.js'

const text = textBytes(500)
const latin1 = (start: string) => Buffer.concat([Buffer.from(start, 'latin1'), text])

t.test('the error says what the input looks like', async (t) => {
  const inputs: [string, Uint8Array][] = [
    ['gzip', gzipSync(text)],
    ['zstd', latin1('\x28\xb5\x2f\xfd')],
    ['bzip2', latin1('BZh91AY&SY')],
    ['zip', latin1('PK\x03\x04')],
    ['7z', latin1("7z\xbc\xaf'\x1c")],
    ['HTML', latin1('\n<!DOCTYPE html>')],
    ['plain text', Buffer.from('Not Found')],
    ['zero bytes', Buffer.alloc(1 << 20)],
    ['treated as text', Buffer.from(encode(text).toString())],
  ]
  for (const [kind, input] of inputs) {
    for (const format of ['auto', 'xz', 'lzip'] as const) {
      t.match(tryDecode(input, { format }, format === 'xz' ? BYTEWISE : {}).error, {
        code: 'LZMA_FORMAT_ERROR',
        message: kind,
        offset: 0,
      })
    }
  }
  t.match(tryDecode(Buffer.alloc(0)).error, { code: 'LZMA_BUF_ERROR', message: 'empty' })
  t.match(tryDecode(encode(text), { format: 'lzma' }).error, {
    code: 'LZMA_FORMAT_ERROR',
    message: 'an .xz file',
  })
  t.match(tryDecode(gzipSync(text), { format: 'lzma' }).error, { code: 'LZMA_FORMAT_ERROR', message: 'gzip' })
  t.match(tryDecode(encode(text, { format: 'lzma' }), { format: 'xz' }).error, {
    message: 'like an .lzma file',
  })
})

t.test('a tar is not .lzma, whatever its first name', needs('tar'), async (t) => {
  for (const name of [']', 'a', 'a0', 'ab0', 'abc@', 'a-longer-name']) {
    const tar = run('tar', ['cf', '-', name], '', t.testdir({ [name]: 'x' }))
    t.equal(tryDecode(tar).error?.code, 'LZMA_FORMAT_ERROR', name)
  }
})

t.test('sparse binary data never passes for .lzma', async (t) => {
  const next = seeded(1)
  let passed = 0
  for (let round = 0; round < 20_000; round++) {
    const input = Buffer.alloc(64)
    for (let count = next(5); count >= 0; count--) input[next(18)] = [1, 2, 3, 16, 64, 0x5d, 128][next(7)]
    if (!tryDecode(input, {}, { output: 256 }).error) passed++
  }
  t.equal(passed, 0)
})

t.test('every .lzma that we write is recognised, and its prefixes are truncated', async (t) => {
  for (const filters of ['lzma1:preset=0', 'lzma1:lc=0,pb=0,dict=4097']) {
    for (const input of [0, 1, 2, 3, 4, 9, 300].map((length) => Buffer.alloc(length)).concat(text)) {
      for (const ending of [{}, { size: input.length }, { size: input.length, endMarker: true }]) {
        t.ok(decode(encode(input, { format: 'lzma', filters, ...ending })).equals(input))
      }
    }
  }
  const file = encode(text, { format: 'lzma' })
  t.same(
    new Set(Array.from(file, (_, length) => tryDecode(file.subarray(0, length)).error?.code)),
    new Set(['LZMA_BUF_ERROR']),
  )
})

t.test('a short size field is named, and the advice reads the data', async (t) => {
  for (const filters of ['lzma1:preset=0', 'lzma1:lc=0,lp=1,dict=64KiB']) {
    for (const plain of [text, textBytes(512), Buffer.alloc(3000)]) {
      for (const [length, field] of [
        [0, /no size field/],
        [4, /a size field of 4 bytes/],
      ] as const) {
        const whole = encode(plain, { format: 'lzma', filters, size: length ? plain.length : undefined })
        const file = Buffer.concat([whole.subarray(0, 5 + length), whole.subarray(13)])
        for (const format of ['auto', 'lzma'] as const) {
          const { error } = tryDecode(file, { format }, BYTEWISE)
          t.match(error, { code: 'LZMA_FORMAT_ERROR', message: field })
          const advice = /skip (\d+) bytes and use format: 'raw' with filters: '(.+)'(?: and size: (\d+))?$/
          const [, skip, chain, size] = advice.exec(error!.message) ?? []
          const options = { format: 'raw', filters: chain, size: size ? Number(size) : undefined } as const
          t.ok(decode(file.subarray(Number(skip)), options).equals(plain))
        }
      }
    }
  }
})

t.test('a file that another format reads is told so', async (t) => {
  const messageFor = (file: Uint8Array, options = {}) => tryDecode(file, options).error?.message
  const file = encode(text, { format: 'lzma' })
  t.match(messageFor(file, { format: 'xz' }), /format: 'lzma' reads it/)
  t.match(messageFor(encode(text), { format: 'lzip' }), /format: 'xz' reads it/)
  t.match(messageFor(latin1('LZIP'), { format: 'lzma' }), /format: 'lzip' reads it/)
  t.match(messageFor(Buffer.from(file).fill(1, 13, 14)), /an .lzma file with a damaged header$/)
  const huge = Buffer.from(file)
  huge.writeBigUInt64LE(2n ** 40n, 5)
  t.match(messageFor(huge), /unusual size of 1099511627776 bytes; format: 'lzma' reads it/)
  for (const dictSize of [1024, 1_000_000]) {
    file.writeUInt32LE(dictSize, 1)
    t.match(messageFor(file), `unusual dictionary of ${dictSize} bytes; format: 'lzma' reads it`)
    t.ok(decode(file, { format: 'lzma' }).equals(text))
  }
})
