import {
  chmodSync,
  chownSync,
  closeSync,
  linkSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import t from 'tap'
import { compressFile, decompressFile, openXzFile } from '../../lib/fs.js'
import { compressSync, decompressSync } from '../../lib/index.js'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { damaged } from '../helpers/seek.js'
import { root } from '../helpers/shared.js'
import { scratchFolder } from '../helpers/shell.js'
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

const asRoot = skipFor(process.geteuid?.() !== 0 && 'only root can set up files of other groups')
const OTHER_GROUP = 4321

t.test('in another group, nobody gains access', asRoot, async (t) => {
  const folder = scratchFolder(t)
  const at = (name: string) => join(folder, name)
  const access = (name: string) => [statSync(at(name)).mode & 0o777, statSync(at(name)).gid]
  const NOBODY = 1234
  chmodSync(folder, 0o777)
  for (const [name, mode] of Object.entries({ shared: 0o660, public: 0o644, old: 0o640, older: 0o664 })) {
    writeFileSync(at(name), name)
    chownSync(at(name), NOBODY, OTHER_GROUP)
    chmodSync(at(name), mode)
  }
  const umask = process.umask(0o022)
  t.teardown(() => void process.umask(umask))
  await compressFile(at('shared'), at('a'))
  await compressFile(at('public'), at('b'))
  await compressFile(at('public'), at('old'), { overwrite: true })
  // This user cannot give a file to the other group.
  process.seteuid!(NOBODY)
  try {
    await compressFile(at('shared'), at('c'))
    await compressFile(at('public'), at('older'), { overwrite: true })
  } finally {
    process.seteuid!(0)
  }
  const ours = process.getegid!()
  t.same(['a', 'b', 'old', 'c', 'older'].map(access), [
    [0o640, OTHER_GROUP],
    [0o644, ours],
    [0o640, OTHER_GROUP],
    [0o600, ours],
    [0o644, ours],
  ])
  t.equal(readdirSync(folder).length, 7, 'no temporary file is left')
})

t.test('a failed append cuts back its own file, whatever has taken the name', async (t) => {
  const { at } = setUp(t)
  const controller = new AbortController()
  const onProgress = () => {
    if (controller.signal.aborted || statSync(at('text.xz')).size === packed.length) return
    renameSync(at('text.xz'), at('rotated'))
    writeFileSync(at('text.xz'), noise)
    controller.abort()
  }
  const options = { preset: 0, append: true, signal: controller.signal, onProgress }
  await t.rejects(compressFile(at('noise'), at('text.xz'), options), { name: 'AbortError' })
  t.ok(sameBytes(readFileSync(at('rotated')), packed), 'the old file')
  t.ok(sameBytes(readFileSync(at('text.xz')), noise), 'the new file')
})

t.test('the file and then its name are synced', needs('strace'), async (t) => {
  const { folder, at } = setUp(t)
  const script = `
    import { compressFile } from 'xz-streams/fs'
    await compressFile(process.argv[1] + '/old', process.argv[1] + '/new')
    await compressFile(process.argv[1] + '/old', process.argv[1] + '/new', { overwrite: true })`
  const trace = ['-fyqq', '-o', at('calls'), '-e', 'trace=/^(fsync|link|rename)']
  run('strace', [...trace, process.execPath, '--input-type=module', '-e', script, folder], '', root)
  const calls = Array.from(
    readFileSync(at('calls'), 'utf8').matchAll(/ (link|rename)\w*\(| fsync\(\d+<(.*)>/g),
    ([, naming, synced]) => naming ?? (synced.endsWith('.tmp') ? 'file' : synced),
  )
  t.same(calls, ['file', 'link', folder, 'file', 'rename', folder])
})

t.test('relative paths hold when the process changes its directory', async (t) => {
  const { folder, at } = setUp(t, { elsewhere: {} })
  const start = process.cwd()
  const before = readdirSync(folder)
  const onProgress = () => process.chdir(at('elsewhere'))
  try {
    process.chdir(folder)
    await decompressFile('text.xz', 'new', { onProgress })
    process.chdir(folder)
    await t.rejects(decompressFile('text.xz', 'cut', { onProgress, maxOutputLength: 300_000 }), {
      code: 'LZMA_OUTPUT_LIMIT_ERROR',
    })
  } finally {
    process.chdir(start)
  }
  t.ok(sameBytes(readFileSync(at('new')), text))
  t.same([readdirSync(folder), readdirSync(at('elsewhere'))], [[...before, 'new'].sort(), []])
})

t.test('a named pipe', needs('mkfifo'), async (t) => {
  const { folder, at, contents } = setUp(t)
  run('mkfifo', [at('pipe')])
  const before = contents()
  const script = `
    import { compressFile, openXzFile } from 'xz-streams/fs'
    process.chdir(process.argv[1])
    const controller = new AbortController()
    setTimeout(() => controller.abort(), 50)
    const report = (error) => console.log(error.name)
    await compressFile('pipe', 'new', { signal: controller.signal }).catch(report)
    await openXzFile('pipe').catch(report)`
  // In a process of its own, which ends only if no call is left waiting.
  const runScript = () =>
    run(process.execPath, ['--input-type=module', '-e', script, folder], '', root).toString()
  t.equal(runScript(), 'AbortError\nXzError\n', 'with no writer')
  const writer = openSync(at('pipe'), 'r+')
  t.equal(runScript(), 'AbortError\nXzError\n', 'with a silent writer')
  closeSync(writer)
  t.same(contents(), before)

  const reading = decompressFile(at('pipe'), at('new'))
  await sleep(50)
  await Promise.all([reading, writeFile(at('pipe'), packed)])
  t.ok(sameBytes(readFileSync(at('new')), text), 'a writer that comes late is waited for')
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
