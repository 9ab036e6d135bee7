import assert from 'node:assert/strict'
import { chmodSync, linkSync, mkdirSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs'
import { buffer } from 'node:stream/consumers'
import fc from 'fast-check'
import t from 'tap'
import { decodeName, encodeName } from '../../lib/names.js'
import { type TarEntryInit, writeTar } from '../../lib/tar.js'
import { cutRandomly, randomBytes } from '../helpers/data.js'
import {
  concat,
  extractedBy,
  latin1,
  needsTars,
  packed,
  runTar,
  TAR_PROGRAMS,
  treeMadeBy,
  treeOfEntries,
} from '../helpers/tar.js'
import { unxz } from '../helpers/tools.js'

const between = (min: number, max: number) => fc.noBias(fc.integer({ min, max }))

/** In Latin-1. The lengths crowd around those of the header's fields. */
const part = fc
  .tuple(
    fc.array(fc.constantFrom(...'ab. =\n\\\xe9\xff', '\xc3\xa9', '\xe2\x82\xac', '\xf0\x9f\x98\x80'), {
      minLength: 1,
      maxLength: 4,
    }),
    fc.oneof(between(1, 12), between(48, 56), between(94, 102), between(150, 157), between(1, 240)),
  )
  .map(([letters, length]) => letters.join('').padStart(length, 'n'))

const plans = fc.record({
  seed: between(0, 9999),
  items: fc.array(
    fc.record({
      type: fc.constantFrom('file', 'file', 'directory', 'directory', 'symlink', 'hardlink'),
      name: part,
      target: part,
      pick: between(0, 99),
      size: fc.oneof(fc.constantFrom(0, 511, 512, 513), between(0, 20_000)),
      mode: fc.constantFrom(0o644, 0o755, 0o400),
      seconds: between(0, 2 ** 31 - 1),
    }),
    { minLength: 1, maxLength: 14, size: 'max' },
  ),
})

/** Gives each item a place in one of the directories before it. */
function entriesFor({ items, seed }) {
  const [folders, files] = [[''], [] as string[]]
  return items.map(({ type, name, target, pick, size, mode, seconds }, index) => {
    const path = `${folders[pick % folders.length]}${index.toString(36)}${name}`
    if (type === 'directory') return (folders.push(`${path}/`), { type, path })
    if (type === 'symlink') return { type, path, linkTarget: target }
    if (type === 'hardlink' && files.length > 0) return { type, path, linkTarget: files[pick % files.length] }
    files.push(path)
    return { type: 'file', path, mode, mtime: seconds * 1000, data: randomBytes(size, seed + index) }
  })
}

function create(entries, folder: string) {
  const onDisk = (path: string) => concat(Buffer.from(folder), '/', path)
  for (const { type, path, linkTarget, mode, mtime, data } of entries) {
    if (type === 'directory') mkdirSync(onDisk(path))
    else if (type === 'symlink') symlinkSync(concat(linkTarget), onDisk(path))
    else if (type === 'hardlink') linkSync(onDisk(linkTarget), onDisk(path))
    else {
      writeFileSync(onDisk(path), data)
      utimesSync(onDisk(path), 0, new Date(mtime))
      chmodSync(onDisk(path), mode)
    }
  }
}

async function* inPieces(bytes: Uint8Array, seed: number) {
  yield* cutRandomly(bytes, seed, [100, 700, 70_000][seed % 3])
}

const COMMANDS = ['tar --format=gnu', 'tar --format=pax', 'bsdtar --format=gnutar', 'bsdtar --format=pax']

t.test('we read any tree that GNU tar and bsdtar pack, in any pieces', needsTars(), async (t) => {
  const property = fc.asyncProperty(plans, async (plan) => {
    const archives: Buffer[] = []
    const expected = await treeMadeBy((folder) => {
      create(entriesFor(plan), folder)
      for (const [program, format] of COMMANDS.map((command) => command.split(' '))) {
        archives.push(runTar(program, [format, '-cf', '-', '.'], undefined, folder).stdout)
      }
    })
    for (const [index, archive] of archives.entries()) {
      assert.deepEqual(await treeOfEntries(inPieces(packed(archive), plan.seed)), expected, COMMANDS[index])
    }
  })
  await t.resolves(fc.assert(property, { seed: 1, numRuns: 12 }))
})

t.test('GNU tar and bsdtar extract any entries that we write, from any pieces', needsTars(), async (t) => {
  const property = fc.asyncProperty(plans, async (plan) => {
    const entries = entriesFor(plan)
    const expected = await treeMadeBy((folder) => create(entries, folder))
    const inits = entries.map(({ path, linkTarget, data, ...fields }): TarEntryInit => ({
      ...fields,
      path: concat(path),
      linkTarget: linkTarget && decodeName(concat(linkTarget)),
      data: data && inPieces(data, plan.seed),
      size: data?.length,
    }))
    const file = await buffer(writeTar(inits, { preset: 0 }))
    const archive = unxz(file)
    for (const program of TAR_PROGRAMS)
      assert.deepEqual(await extractedBy(program, archive), expected, program)
    assert.deepEqual(await treeOfEntries(file), expected)
  })
  await t.resolves(fc.assert(property, { seed: 1, numRuns: 25 }))
})

t.test('any bytes are a name, and UTF-8 is itself', async (t) => {
  const edges = [
    0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbb, 0xbd, 0xbf, 0xc0, 0xc2, 0xe0, 0xed, 0xef, 0xf0, 0xf4,
    0xf5, 0xff,
  ]
  const keepsBytes = fc.property(fc.array(fc.constantFrom(...edges)), (values) => {
    const bytes = Buffer.from(values)
    assert.equal(latin1(encodeName(decodeName(bytes))), latin1(bytes))
  })
  const keepsText = fc.property(fc.string({ unit: 'binary' }), (text) => {
    assert.equal(decodeName(concat(Buffer.from(`\ufeff${text}\ufffd`), '\xff')), `\ufeff${text}\ufffd\udcff`)
  })
  t.doesNotThrow(() => fc.assert(keepsBytes, { seed: 1, numRuns: 5000 }))
  t.doesNotThrow(() => fc.assert(keepsText, { seed: 1, numRuns: 500 }))
})
