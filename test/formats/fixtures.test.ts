// These need no outside program: scripts/make-fixtures.ts has run them.
import { readdirSync, readFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import t from 'tap'
import { decodeMicroLzma } from '../../lib/core.js'
import { compressSync, decompressSync, openXz } from '../../lib/web.js'
import { decode, randomCuts } from '../helpers/core.js'
import { sameBytes } from '../helpers/data.js'
import { root } from '../helpers/shared.js'

const folder = join(root, 'fixtures')
const read = (name: string) => readFileSync(join(folder, name))
const fixtures = Object.entries<{ plain: string; command: string; options?: object }>(
  JSON.parse(String(read('list.json'))),
).map(([name, { plain, ...rest }]) => ({ name, file: read(name), plain: read(`plain/${plain}`), ...rest }))

t.test('the list has every file', async (t) => {
  const names = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => relative(folder, join(parentPath, name)).replaceAll('\\', '/'))
    .filter((name) => name.includes('/') && !name.startsWith('plain/'))
  t.same(names.sort(), fixtures.map(({ name }) => name).sort())
})

for (const backend of ['wasm', 'js'] as const) {
  t.test(`we read what others wrote, on ${backend}`, async (t) => {
    for (const [index, { name, file, plain, options }] of fixtures.entries()) {
      const output = name.endsWith('.microlzma')
        ? decodeMicroLzma(file, plain.length, { backend })
        : decode(file, { ...options, backend, trailingData: 'error' }, randomCuts(index))
      t.ok(sameBytes(output, plain), name)
    }
  })
}

t.test('we find our way in their .xz files', async (t) => {
  for (const { name, file, plain } of fixtures.filter(({ name }) => name.endsWith('.xz'))) {
    const opened = await openXz(file)
    const start = plain.length >> 1
    t.ok(sameBytes(await opened.read(start, plain.length - start), plain.subarray(start)), name)
    await opened.close()
  }
})

/** What the format leaves an encoder no choice in, for a file of one block: all but the LZMA2 data and its size. */
function fixedParts(bytes: Uint8Array) {
  const file = Buffer.from(bytes)
  const dataStart = 12 + (file[12] + 1) * 4
  const indexStart = file.length - 12 - (file.readUInt32LE(file.length - 8) + 1) * 4
  const checkLength = { 0: 0, 1: 4, 4: 8, 10: 32 }[file[7]]!
  const filtered = decompressSync(file.subarray(dataStart), { format: 'raw', filters: 'lzma2' })
  return {
    headers: file.toString('hex', 0, dataStart),
    filtered: Buffer.from(filtered).toString('hex'),
    check: file.toString('hex', indexStart - checkLength, indexStart),
    footer: file.toString('hex', file.length - 12),
  }
}

t.test('we write the headers, checks and filtered bytes that xz writes', async (t) => {
  t.ok(sameBytes(compressSync(''), read('xz/empty.xz')), 'an empty file')
  for (const { name, file, plain, command } of fixtures.filter(({ name }) => /check-|filter-/.test(name))) {
    const filters = /--filters="(.*)"/.exec(command)?.[1]
    const theirs = fixedParts(file)
    t.same(fixedParts(compressSync(plain, { filters, check: /-C(\w+)/.exec(command)?.[1] })), theirs, name)
    if (filters) t.not(theirs.filtered, plain.toString('hex'), 'the filter had something to change')
  }
})
