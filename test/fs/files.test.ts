import { chmodSync, linkSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import t from 'tap'
import { compressFile, decompressFile, openXzFile } from '../../lib/fs.js'
import { compressSync, decompressSync } from '../../lib/index.js'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { damaged } from '../helpers/seek.js'
import { root } from '../helpers/shared.js'
import { needs, run, skipFor, unxz } from '../helpers/tools.js'

const text = textBytes(600_000)
const packed = compressSync(text, { preset: 0 })
const noise = randomBytes(600_000)
const BAD = { code: 'LZMA_OPTIONS_ERROR' }
const onLinux = skipFor(process.platform !== 'linux' && 'not on Linux')

function setUp(t, files = {}) {
  const folder = t.testdir({ text, noise, 'text.xz': packed, old: 'old', ...files })
  const contents = () =>
    readdirSync(folder).map(
      (name) => `${name} ${statSync(join(folder, name), { throwIfNoEntry: false })?.size}`,
    )
  return { folder, at: (name: string) => join(folder, name), contents }
}

t.test('there and back', needs('xz'), async (t) => {
  const { at, contents } = setUp(t, { empty: '' })
  const before = contents().length
  const counts = await compressFile(at('text'), at('new.xz'), { preset: 0 })
  const { size } = statSync(at('new.xz'))
  t.strictSame(counts, { bytesRead: text.length, bytesWritten: size })
  t.ok(sameBytes(unxz(readFileSync(at('new.xz'))), text))
  t.strictSame(await decompressFile(pathToFileURL(at('new.xz')), pathToFileURL(at('x'.repeat(255)))), {
    bytesRead: size,
    bytesWritten: text.length,
  })
  t.ok(sameBytes(readFileSync(at('x'.repeat(255))), text))
  t.same(await compressFile(at('empty'), at('empty.xz')), { bytesRead: 0, bytesWritten: 32 })
  t.equal(contents().length, before + 3, 'no temporary file is left')
})

t.test('an existing target needs overwrite', async (t) => {
  const { at } = setUp(t)
  symlinkSync('nowhere', at('dangling'))
  await t.rejects(compressFile(at('text'), at('old')), { code: 'EEXIST', message: /overwrite: true/ })
  await t.rejects(decompressFile(at('text.xz'), at('dangling')), { code: 'EEXIST' })
  const onProgress = () => writeFileSync(at('late'), 'late')
  await t.rejects(decompressFile(at('text.xz'), at('late'), { onProgress }), { code: 'EEXIST' })
  t.equal(readFileSync(at('late'), 'utf8'), 'late', 'also one that appears meanwhile')
  await decompressFile(at('text.xz'), at('old'), { overwrite: true })
  t.ok(sameBytes(readFileSync(at('old')), text))
})

t.test('what is refused changes nothing', async (t) => {
  const { at, contents } = setUp(t, { folder: {} })
  linkSync(at('text.xz'), at('hard'))
  symlinkSync('text.xz', at('soft'))
  const before = contents()
  for (const name of ['text.xz', 'hard', 'soft']) {
    const same = { ...BAD, message: /same file/ }
    await t.rejects(decompressFile(at('text.xz'), at(name), { overwrite: true }), same)
    await t.rejects(compressFile(at('text.xz'), at(name), { append: true }), same)
  }
  await t.rejects(compressFile(at('text'), at('folder'), { overwrite: true }), { message: /not a regular/ })
  await t.rejects(compressFile(at('missing'), at('new')), { code: 'ENOENT' })
  await t.rejects(compressFile(at('text'), at('missing/new')), { code: 'ENOENT' })
  await t.rejects(compressFile(at('folder'), at('new')), { code: 'EISDIR' })
  await t.rejects(compressFile(at('text'), undefined), BAD)
  for (const options of [
    { preset: 10 },
    { overwrite: 1 },
    { encoding: 'hex' },
    { append: true, overwrite: true },
    { append: true, format: 'lzma' },
  ]) {
    await t.rejects(compressFile(at('text'), at('new'), options), BAD)
  }
  await t.rejects(decompressFile(at('text.xz'), at('new'), { append: true }), BAD)
  t.same(contents(), before)
})

t.test('damage and aborts leave the folder as it was', async (t) => {
  const { at, contents } = setUp(t, { bad: damaged(packed, packed.length - 30), cut: packed.subarray(0, -1) })
  const before = contents()
  const reason = new Error('enough')
  const abortingLate = () => {
    const controller = new AbortController()
    const onProgress = ({ bytesWritten }) => bytesWritten > 300_000 && controller.abort(reason)
    return { signal: controller.signal, onProgress }
  }
  for (const target of [at('new'), at('old')]) {
    await t.rejects(decompressFile(at('bad'), target, { overwrite: true }), { code: 'LZMA_DATA_ERROR' })
    await t.rejects(decompressFile(at('cut'), target, { overwrite: true }), { code: 'LZMA_BUF_ERROR' })
    await t.rejects(decompressFile(at('text.xz'), target, { overwrite: true, ...abortingLate() }), reason)
  }
  for (const target of [at('new'), at('text.xz')]) {
    await t.rejects(compressFile(at('noise'), target, { preset: 0, append: true, ...abortingLate() }), reason)
  }
  await t.rejects(compressFile(at('text'), at('new'), { signal: AbortSignal.abort(reason) }), reason)
  const controller = new AbortController()
  const early = compressFile(at('text'), at('new'), { signal: controller.signal })
  controller.abort(reason)
  await t.rejects(early, reason)
  t.same(contents(), before)
  t.ok(sameBytes(readFileSync(at('text.xz')), packed))
})

t.test('so does running out of room', onLinux, async (t) => {
  const { folder, contents } = setUp(t, { 'small.xz': compressSync('small') })
  const before = contents()
  const script = `
    import { compressFile, decompressFile } from 'xz-streams/fs'
    process.chdir(process.argv[1])
    const report = (error) => console.log(error.code)
    await decompressFile('text.xz', 'old', { overwrite: true }).catch(report)
    await compressFile('noise', 'small.xz', { preset: 0, append: true }).catch(report)`
  // A limit on the size of files fails a write half-way, as a full disk does. It would fail tap's hooks too.
  const shell = 'ulimit -f 200; exec "$0" --input-type=module -e "$1" "$2"'
  t.equal(run('sh', ['-c', shell, process.execPath, script, folder], '', root).toString(), 'EFBIG\nEFBIG\n')
  t.same(contents(), before)
})

t.test('append', async (t) => {
  const { at, contents } = setUp(t, { empty: '', junk: Buffer.concat([packed, Buffer.from('junk')]) })
  const before = contents()
  await t.rejects(compressFile(at('text'), at('old'), { append: true }), { code: 'LZMA_FORMAT_ERROR' })
  await t.rejects(compressFile(at('text'), at('junk'), { append: true }), { message: /trailing data/ })
  t.same(contents(), before)
  for (const name of ['new', 'empty', 'text.xz']) {
    await compressFile(at('old'), at(name), { append: true })
    const counts = await compressFile(at('old'), at(name), { append: true })
    t.same(counts, { bytesRead: 3, bytesWritten: compressSync('old').length })
    t.ok(
      decompressSync(readFileSync(at(name))).toString() === `${name === 'text.xz' ? text : ''}oldold`,
      name,
    )
  }
})

t.test("a new target has the source's permissions, and a replaced one keeps its own", onLinux, async (t) => {
  const { at } = setUp(t)
  chmodSync(at('text.xz'), 0o600)
  chmodSync(at('old'), 0o666)
  for (const name of ['new', 'old']) await decompressFile(at('text.xz'), at(name), { overwrite: true })
  t.same([statSync(at('new')).mode & 0o777, statSync(at('old')).mode & 0o777], [0o600, 0o666])
})

t.test('openXzFile', async (t) => {
  const { at } = setUp(t)
  const file = await openXzFile(at('text.xz'))
  t.ok(sameBytes(await file.read(599_000, 5000), text.subarray(599_000)))
  await file.close()
  await t.rejects(openXzFile(at('missing')), { code: 'ENOENT' })
  await t.rejects(openXzFile(at('text.xz'), { headers: {} }), BAD)

  const shrinking = await openXzFile(at('text.xz'))
  writeFileSync(at('text.xz'), packed.subarray(0, 1000))
  await t.rejects(shrinking.read(0, 1), { code: 'LZMA_SOURCE_ERROR' })
  await shrinking.close()
})

t.test('no file stays open', onLinux, async (t) => {
  const { at } = setUp(t)
  const countOpen = () => readdirSync('/proc/self/fd').length
  const before = countOpen()
  await (await openXzFile(at('text.xz'))).close()
  await decompressFile(at('text.xz'), at('new'))
  await t.rejects(openXzFile(at('text')))
  await t.rejects(decompressFile(at('text'), at('other')))
  await t.rejects(compressFile(at('text'), at('old')))
  await t.rejects(compressFile(at('text'), at('old'), { append: true }))
  t.equal(countOpen(), before)
})
