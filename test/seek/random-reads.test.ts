import t from 'tap'
import * as node from '../../lib/index.js'
import * as polyfill from '../../lib/web-polyfill.js'
import * as web from '../../lib/web.js'
import { randomBytes, sameBytes, seeded, textBytes } from '../helpers/data.js'
import { collect, forgeStream } from '../helpers/seek.js'
import { needs, run, xz } from '../helpers/tools.js'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'

type Next = ReturnType<typeof seeded>

const pool = Buffer.concat([textBytes(400_000), randomBytes(50_000), Buffer.alloc(50_000)])
const pick = <T>(next: Next, choices: T[]) => choices[next(choices.length)]
const CHECKS = ['none', 'crc32', 'crc64', 'sha256'] as const

/** No encoder writes empty blocks, so they are put around a block of xz's. */
function withEmptyBlocks(plain: Uint8Array) {
  const whole = xz(plain, '-0')
  const indexSize = (whole.readUInt32LE(whole.length - 8) + 1) * 4
  const block = whole.subarray(12, -12 - indexSize)
  const empty = Buffer.concat([block.subarray(0, 12), Buffer.alloc(12)])
  const rawSize = xz(plain, '--format=raw', '--lzma2=preset=0').length
  const records = [
    [21, 0],
    [12 + rawSize + 8, plain.length],
    [21, 0],
    [21, 0],
  ]
  return forgeStream(Buffer.concat([empty, block, empty, empty]), records)
}

const encoders: ((plain: Uint8Array, next: Next) => Uint8Array)[] = [
  (plain, next) =>
    xz(
      plain,
      `-T${1 + next(2)}`,
      `--block-size=${1000 + next(40_000)}`,
      `--check=${pick(next, [...CHECKS])}`,
      ...pick(next, [[], ['--x86'], ['--delta=dist=3', '--arm64']]),
      '--lzma2=preset=0',
    ),
  (plain) => run('pixz', ['-t', '-0', '-f', '0.1'], plain),
  (plain, next) =>
    node.compressSync(plain, {
      blockSize: pick(next, [undefined, 4096 + next(40_000)]),
      check: pick(next, [...CHECKS]),
      filters: `${pick(next, ['', 'x86 ', 'delta:dist=2 '])}lzma2:preset=0`,
    }),
  withEmptyBlocks,
]

function makeFile(next: Next) {
  const plain: Uint8Array[] = []
  const parts: Uint8Array[] = []
  for (let count = 1 + next(5); count > 0; count--) {
    const start = next(pool.length)
    const isEmpty = next(6) === 0
    plain.push(pool.subarray(start, isEmpty ? start : start + 1 + next(120_000)))
    parts.push(isEmpty ? xz('') : pick(next, encoders)(plain.at(-1)!, next))
    parts.push(Buffer.alloc(pick(next, [0, 0, 4, 20_000])))
  }
  return { plain: Buffer.concat(plain), bytes: Buffer.concat(parts) }
}

const sources = [
  (bytes: Uint8Array) => bytes,
  (bytes: Uint8Array) => new Uint8Array(bytes).buffer,
  (bytes: Uint8Array) => new File([bytes], 'file.xz'),
  // Answers short, as read(2) may.
  (bytes: Uint8Array) => ({
    size: bytes.length,
    read: async (offset: number, length: number) => bytes.subarray(offset, offset + Math.min(length, 999)),
  }),
]

/** The stream and block lines of `xz --robot -lvv`, without the ratios and what the block headers say. */
function listByXz(path: string) {
  const lines = run('xz', ['--robot', '-lvv', path]).toString().split('\n')
  return lines.flatMap((line) => {
    const fields = line.toLowerCase().replace('sha-', 'sha').split('\t')
    if (fields[0] === 'stream') return [...fields.slice(0, 7), ...fields.slice(8)].join(' ')
    return fields[0] === 'block' ? [...fields.slice(0, 3), ...fields.slice(4, 8)].join(' ') : []
  })
}

function list({ streams }: Pick<node.XzFile, 'streams'>) {
  const place = (part) => `${part.compressedOffset} ${part.offset} ${part.compressedSize} ${part.size}`
  return [
    ...streams.map((s, i) => `stream ${i + 1} ${s.blockCount} ${place(s)} ${s.check} ${s.padding}`),
    ...streams.flatMap((s, i) => s.blocks.map((block, j) => `block ${i + 1} ${j + 1} ${place(block)}`)),
  ]
}

for (let seed = 0; seed < 24; seed++) {
  t.test(`seed ${seed}`, needs('xz', 'pixz'), async (t) => {
    const next = seeded(seed)
    const { plain, bytes } = makeFile(next)
    const file = await [node, web, polyfill][seed % 3].openXz(sources[seed % 4](bytes))
    const path = join(t.testdir(), 'file.xz')
    writeFileSync(path, bytes)
    t.same([file.size, file.compressedSize], [plain.length, bytes.length])
    t.same(list(file), listByXz(path), 'the listing')

    const edges = [plain.length, ...file.streams.flatMap(({ blocks }) => blocks.map(({ offset }) => offset))]
    const place = () => (next(2) ? next(plain.length + 10) : Math.max(0, pick(next, edges) + next(3) - 1))
    const wrong: string[] = []
    async function compare() {
      const start = place()
      const end = next(2) ? start + next(200) : Math.max(start, place())
      const got = await (next(3) ? file.read(start, end - start) : collect(file.stream({ start, end })))
      if (!sameBytes(got, plain.subarray(start, end))) wrong.push(`${start}-${end}`)
    }
    for (let i = 0; i < 20; i++) await compare()
    await Promise.all(Array.from({ length: 20 }, compare))
    t.same(wrong, [], 'reads in turn and at once')
    t.ok(sameBytes(await collect(file.stream()), plain), 'the whole')
    await file.close()
  })
}
