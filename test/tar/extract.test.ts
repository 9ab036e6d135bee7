import * as fs from 'node:fs'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { pathToFileURL } from 'node:url'
import t, { type Test } from 'tap'
import { extractTar } from 'xz-streams/fs'
import { writeTar } from 'xz-streams/tar'
import { cut, randomBytes, sameBytes, sha256, textBytes } from '../helpers/data.js'
import { dropAfter, serveFile } from '../helpers/http.js'
import { emptyFolder } from '../helpers/packed.js'
import { skipPauses } from '../helpers/seek.js'
import { withBadCheck } from '../helpers/smoke.js'
import { expectWorkers } from '../helpers/threads.js'
import { needs, run, skipFor, unxz, xz } from '../helpers/tools.js'
import { asOrdinaryUser, listing, shell } from '../helpers/trees.js'

process.umask(0o022)
const tools = needs('tar', 'xz', 'bash', 'find', 'sha256sum')
const TIME = 1_600_000_000_000

const pack = (...entries) =>
  buffer(
    writeTar(
      entries.map((entry) => ({ mtime: TIME, ...(typeof entry === 'string' ? file(entry) : entry) })),
      { preset: 0 },
    ),
  )
const file = (path: string, data = path.endsWith('/') ? undefined : path) => ({ path, data })
const symlink = (path: string, linkTarget: string) => ({ path, type: 'symlink', linkTarget })
const hardlink = (path: string, linkTarget: string) => ({ path, type: 'hardlink', linkTarget })

/** A folder with a secret beside the target `out`, after the shell has run `setUp` in it. */
function scene(t: Test, setUp = '') {
  const folder = emptyFolder(t)
  shell(folder, `mkdir private; echo secret > private/secret; ${setUp}`)
  const at = (path: string) => join(folder, path)
  return {
    folder,
    at,
    out: at('out'),
    read: (path: string) => fs.readFileSync(at(path), 'utf8'),
    mode: (path: string) => (fs.lstatSync(at(path)).mode & 0o7777).toString(8),
    /** The call fails, and nothing in the folder has changed. */
    async refuses(source, expected, options = {}, message = String(expected.message ?? expected.code)) {
      const before = listing(folder, false)
      const descriptors = fs.readdirSync('/dev/fd').length
      await t.rejects(extractTar(await source, at('out'), options), expected, message)
      t.equal(listing(folder, false), before, 'and nothing has changed')
      if (!options['fetch']) t.ok(fs.readdirSync('/dev/fd').length <= descriptors, 'and no file stays open')
    },
  }
}

t.test('the tree is that of GNU tar', tools, async (t) => {
  const { folder, at, out } = scene(
    t,
    `mkdir -p in/d/empty in/lib in/bin in/shut; cd in; seq 200000 > d/long; touch a lib/y shut/inner
    ln -s a b; ln -s b c; ln -s lib lib64; ln -s ../lib64/y bin/x; ln -s loop loop; ln -s missing/x dangling
    ln d/long hard; printf 1 > $'\\xe8'; printf 2 > $'\\xe9'; ln -s $'\\xe8' $'to-\\xe8'; touch $'new\\nline'{,${'x'.repeat(200)}}
    ln -s ${'y'.repeat(300)} far; chmod 750 d/long; chmod 555 shut; chmod 700 d; chmod 1755 bin
    touch -hd '1969-07-20 20:17:40' a b d; cd ..`,
  )
  for (const format of ['gnu', 'pax']) {
    shell(folder, `rm -rf theirs out; mkdir theirs; tar -C in --format=${format} -cf - . | xz -0 > a.txz`)
    shell(folder, 'tar -C theirs --delay-directory-restore -xf a.txz')
    const counts = await extractTar(at('a.txz'), out)
    t.equal(listing(out), listing(at('theirs')), format)
    const bytesRead = fs.statSync(at('a.txz')).size
    const bytesWritten = unxz(fs.readFileSync(at('a.txz'))).length
    t.same(counts, {
      entries: 23,
      files: 8,
      directories: 6,
      symlinks: 8,
      hardlinks: 1,
      bytesRead,
      bytesWritten,
    })
    shell(folder, 'chmod -R u+w theirs out')
  }
  shell(folder, 'chmod -R u+w in')
})

const debs = process.env.XZ_STREAMS_DEBS
const needsDebs = skipFor(!debs && 'XZ_STREAMS_DEBS names no folder of .deb files (apt-get download)')

t.test(
  "Debian's packages give the trees of GNU tar",
  { ...tools, ...needs('ar'), ...needsDebs },
  async (t) => {
    const folder = emptyFolder(t)
    for (const name of ['libc6', 'libc6-dev', 'golang-1.19-src']) {
      shell(folder, `ar x "${debs}"/${name}_*.deb data.tar.xz; mkdir ${name}`)
      // Without this flag, GNU tar loses the time of a directory whose links come at the archive's end.
      shell(folder, `tar -C ${name} --delay-directory-restore --no-same-permissions -xf data.tar.xz`)
      await extractTar(join(folder, 'data.tar.xz'), join(folder, 'ours', name), { links: 'any' })
      t.ok(listing(join(folder, 'ours', name)) === listing(join(folder, name)), name)
    }
  },
)

t.test('sparse files keep their holes', { ...tools, ...needs('bsdtar') }, async (t) => {
  const { folder, at } = scene(t, 'truncate -s 20M holes; echo middle >> holes; truncate -s 40M holes')
  for (const [index, tar] of ['tar -S', 'tar -S --format=pax', 'bsdtar'].entries()) {
    await extractTar(shell(folder, `${tar} -cf - holes | xz -0`), at(`${index}`))
    t.same(fs.readdirSync(at(`${index}`)), ['holes'])
    t.ok(sameBytes(fs.readFileSync(at(`${index}/holes`)), fs.readFileSync(at('holes'))), tar)
    t.ok(fs.statSync(at(`${index}/holes`)).blocks < 2000)
  }
  const archive = shell(folder, 'tar -Scf - holes | xz -0')
  await scene(t).refuses(archive, { code: 'LZMA_OUTPUT_LIMIT_ERROR' }, { maxOutputLength: 1 << 20 })
})

t.test('modes', tools, async (t) => {
  const { out, mode } = scene(t)
  const archive = await pack(
    { path: './', mode: 0o775 },
    { path: 'setuid', mode: 0o6777 },
    'implied/late/file',
    { path: 'implied/late/', mode: 0o2770 },
  )
  process.umask(0o027)
  await extractTar(archive, out).finally(() => process.umask(0o022))
  t.same(['out', 'out/setuid', 'out/implied', 'out/implied/late'].map(mode), ['750', '750', '750', '750'])
})

t.test('directories that their owner cannot write, for a user who is not root', tools, async (t) => {
  const { folder, at, out, mode, read } = scene(t, 'chmod 777 .; mkdir -m 555 locked')
  const shut = [{ path: './', mode: 0o555 }, { path: 'd/', mode: 0o555 }, { path: 'd/e/', mode: 0 }, 'd/e/f']
  const [first, second] = [await pack(...shut), await pack(...shut, file('d/e/f', 'new'), 'd/g')]
  const bad = withBadCheck(unxz(first))
  await asOrdinaryUser(async () => {
    await t.rejects(extractTar(bad, out), { code: 'LZMA_DATA_ERROR' })
    await t.rejects(extractTar(first, at('locked')), { code: 'EACCES' })
    t.same(fs.readdirSync(folder).sort(), ['locked', 'private'])
    await extractTar(first, out)
    t.same(['out', 'out/d', 'out/d/e'].map(mode), ['555', '555', '0'])
    fs.chmodSync(out, 0o755)
    fs.chmodSync(at('out/d/e'), 0o500)
    await extractTar(second, out, { overwrite: true })
  })
  t.same(['out', 'out/d', 'out/d/e'].map(mode), ['755', '555', '0'])
  shell(folder, 'chmod -R u+rwx out')
  t.equal(read('out/d/e/f') + read('out/d/g'), 'newd/g')
})

t.test('strip and filter', tools, async (t) => {
  const { at, read, refuses } = scene(t)
  const archive = await pack('./', './top/', './top//a', hardlink('./top/b', './top/a'), './top/c', './loose')
  const seen: string[] = []
  const filter = async ({ path }) => (seen.push(path), !path.endsWith('c'))
  t.match(await extractTar(archive, at('two'), { strip: 2, filter }), { entries: 2, files: 1, hardlinks: 1 })
  t.same([fs.readdirSync(at('two')), read('two/b'), seen.length], [['a', 'b'], './top//a', 6])
  t.match(await extractTar(archive, at('all'), { filter: () => {} }), { entries: 6 }, 'no answer keeps')
  const withoutA = { filter: ({ path }) => !path.endsWith('a') }
  await refuses(archive, { code: 'TAR_DATA_ERROR', member: './top/b', message: /not among/ }, withoutA)
  await refuses(pack('a', hardlink('d/b', 'a')), { code: 'TAR_DATA_ERROR' }, { strip: 1 })
  await refuses(archive, { message: 'mine' }, { filter: () => Promise.reject(new Error('mine')) })
  await refuses(archive, { code: 'LZMA_OUTPUT_LIMIT_ERROR' }, { maxEntries: 5 })
})

t.test('a later member replaces an earlier one', tools, async (t) => {
  const { out, at, read, refuses } = scene(t)
  const archive = await pack(
    ...[file('a', 'old'), hardlink('kept', 'a'), file('a', 'new'), hardlink('a', './a')],
    ...[
      symlink('b', '../private/secret'),
      'b',
      'c/',
      'c',
      'd',
      'd/',
      '/e',
      symlink('f', 'a'),
      hardlink('g', 'f'),
    ],
  )
  await extractTar(archive, out)
  t.same(['a', 'kept', 'b', 'c', 'e', 'g'].map((name) => read(`out/${name}`)).join(), 'new,old,b,c,/e,new')
  t.ok(fs.statSync(at('out/d')).isDirectory() && fs.lstatSync(at('out/g')).isSymbolicLink())
  t.equal(read('private/secret'), 'secret\n')
  for (const entries of [
    ['x/y', 'x'],
    ['x', 'x/y'],
    ['.'],
    ['x/', hardlink('y', 'x')],
    [hardlink('x', 'x')],
  ]) {
    await refuses(pack(...entries), { code: 'TAR_DATA_ERROR' })
  }
})

t.test('unsafe archives', tools, async (t) => {
  const { at, refuses } = scene(t)
  const unsafe = (member: string, message = /./) => ({ code: 'TAR_UNSAFE_ERROR', member, message })
  const any = { links: 'any' }
  await refuses(pack('ok', '../private/secret'), unsafe('../private/secret'), { strip: 1 })
  await refuses(pack('a/../b'), unsafe('a/../b'))
  await refuses(pack(symlink('l', at('private')), 'l/secret'), unsafe('l/secret'), any)
  await refuses(pack('d/', symlink('l', 'd'), 'l/x'), unsafe('l/x'))
  await refuses(pack('l/x', symlink('l', '../private')), unsafe('l'), any)
  await refuses(pack(hardlink('h', '../private/secret')), unsafe('h'), any)
  await refuses(pack(hardlink('h', at('private/secret'))), unsafe('h'), any)
  await refuses(pack(symlink('l', '../private'), hardlink('h', 'l/secret')), unsafe('h'), any)
  for (const type of ['fifo', 'character-device', 'block-device']) {
    await refuses(pack({ path: 'special', type }), unsafe('special', /filter/))
  }
  const leadsOut = [
    [symlink('x', at('private/secret'))],
    [symlink('x', '..')],
    [symlink('x', '../out/a'), 'a'],
    [symlink('x', 'missing/../..')],
    [symlink('x', 'here/..'), symlink('here', '.')],
    [symlink('a/b/up', '../..'), symlink('x', 'a/b/up/../private')],
    [symlink('a/up', '..'), hardlink('x', 'a/up')],
  ]
  for (const entries of leadsOut) await refuses(pack(...entries), unsafe('x', /links: 'any'/))
  await extractTar(await pack(...leadsOut[0]), at('any'), any)
  t.equal(fs.readlinkSync(at('any/x')), at('private/secret'))
})

t.test('links that lead out through paths longer than the system allows', tools, async (t) => {
  const part = 'd'.repeat(240)
  const { folder, refuses } = scene(
    t,
    `mkdir out; cd out; for i in {1..20}; do mkdir ${part}; cd ${part}; done; ln -s / root`,
  )
  const half = Array(10).fill(part).join('/')
  await refuses(pack(symlink('a', half), symlink('x', `a/${half}/root`)), { code: 'ENAMETOOLONG' })
  // Node cannot remove so deep a tree.
  shell(folder, 'rm -r out')
})

t.test('a long chain of links', async (t) => {
  const chain = Array.from({ length: 4000 }, (_, index) => symlink(`${index}`, `${index + 1}`))
  const archive = await pack(...chain, symlink('4000', '..'))
  await t.rejects(extractTar(archive, emptyFolder(t)), { code: 'TAR_UNSAFE_ERROR', member: '0' })
})

t.test('an existing directory', tools, async (t) => {
  const setUp = `mkdir -p out/d/full/x out/d/empty; cd out; echo old > d/a; echo mine > d/mine; chmod 700 d
    ln -s ../private link; ln -s ../private/secret soft; ln ../private/secret hard`
  const { out, at, read, mode, refuses } = scene(t, setUp)
  const overwrite = { overwrite: true }
  for (const name of ['d/a', 'd/empty', 'd/a/', 'link/secret', 'soft']) {
    await refuses(pack('new', name), { code: 'EEXIST', message: /overwrite/ })
  }
  await refuses(pack('d/a', 'new', 'd/full'), { code: 'ENOTEMPTY', path: at('out/d/full') }, overwrite)
  await refuses(pack(hardlink('h', 'hard')), { code: 'TAR_DATA_ERROR' }, overwrite)
  await refuses(pack(symlink('x', 'link/secret')), { code: 'TAR_UNSAFE_ERROR' }, overwrite)
  await refuses(withBadCheck(unxz(await pack('d/a'))), { code: 'LZMA_DATA_ERROR' }, overwrite)

  await extractTar(await pack('d/', 'd/b', symlink('to-mine', 'd/mine')), out)
  t.same([read('out/d/b'), read('out/to-mine'), mode('out/d')], ['d/b', 'mine\n', '700'])
  const outside = listing(at('private'), false)
  await extractTar(
    await pack('d/', 'd/a', 'd/empty', 'link/secret', 'soft', symlink('x', 'link/..')),
    out,
    overwrite,
  )
  t.same(
    ['d/a', 'd/empty', 'link/secret', 'soft'].map((name) => read(`out/${name}`)).join(),
    'd/a,d/empty,link/secret,soft',
  )
  t.same([mode('out/d'), fs.statSync(at('out/d')).mtimeMs, read('out/d/mine')], ['755', TIME, 'mine\n'])
  t.equal(listing(at('private'), false), outside)
  await extractTar(await pack('hard'), out, overwrite)
  t.equal(read('private/secret'), 'secret\n')
  t.same(fs.readdirSync(out).sort(), ['d', 'hard', 'link', 'soft', 'to-mine', 'x'])
})

t.test('a move that fails is undone', tools, async (t) => {
  const { folder, out } = scene(
    t,
    'mkdir -p out/d out/shut; echo old > out/d/a; chmod 777 . out out/d; chmod 555 out/shut',
  )
  const archive = await pack('new/', 'new/file', { path: 'd/', mode: 0o555 }, 'd/a', 'top', 'shut/x')
  const before = listing(folder, false)
  const error = await asOrdinaryUser(() =>
    extractTar(archive, out, { overwrite: true }).catch((error) => error),
  )
  t.match(error, { code: 'EACCES', path: join(out, 'shut/x') })
  t.equal(listing(folder, false), before)
})

t.test('the target', tools, async (t) => {
  const { at, read, folder } = scene(t, 'ln -s private via; touch plain')
  const [a, b] = [await pack('bin/a'), await pack('bin/b')]
  await Promise.all([extractTar(a, at('x/y/z/')), extractTar(b, pathToFileURL(at('x/y/z')))])
  t.equal(read('x/y/z/bin/a') + read('x/y/z/bin/b'), 'bin/abin/b', 'two calls at once, with missing parents')
  await extractTar(a, at('via'))
  t.equal(read('private/bin/a'), 'bin/a', 'the caller may name it through a link')
  await t.rejects(extractTar(a, at('plain')), { code: 'ENOTDIR' })
  await t.rejects(extractTar(withBadCheck(unxz(a)), at('no/parent')), { code: 'LZMA_DATA_ERROR' })
  await t.rejects(extractTar(at('missing.txz'), at('no')), { code: 'ENOENT' })
  await t.rejects(extractTar(a, ''), { code: 'LZMA_OPTIONS_ERROR' })
  for (const options of [{ strip: -1 }, { links: 'all' }, { filter: 1 }, { cwd: '.' }, { threads: 0 }]) {
    await t.rejects(extractTar(a, at('no'), options), { code: 'LZMA_OPTIONS_ERROR' })
  }
  await extractTar(await pack(), at('empty'))
  t.same(fs.readdirSync(folder).sort(), ['empty', 'plain', 'private', 'via', 'x'])
})

t.test('failures midway leave nothing, with and without threads', tools, async (t) => {
  const { refuses } = scene(t)
  const tar = unxz(
    await pack(...Array.from({ length: 30 }, (_, at) => file(`d${at % 4}/${at}`, textBytes(50_000, at + 1)))),
  )
  const archive = xz(tar, '-0', '-T2', '--block-size=300000')
  const flipped = Buffer.from(archive)
  flipped[archive.length >> 1] ^= 1
  await extractTar(archive, emptyFolder(t), { threads: 2 })
  for (const threads of [1, 2]) {
    await refuses(flipped, { code: 'LZMA_DATA_ERROR' }, { threads })
    await refuses(archive.subarray(0, -100), { code: 'LZMA_BUF_ERROR' }, { threads })
    await refuses(xz(tar.subarray(0, 70_000), '-0'), { code: 'TAR_DATA_ERROR', member: 'd1/1' }, { threads })
    await refuses(archive, { code: 'LZMA_INTEGRITY_ERROR' }, { threads, integrity: `sha256:${sha256(tar)}` })
    for (const last of ['d0/0', 'd1/29']) {
      const controller = new AbortController()
      const filter = ({ path }) => void (path === last && controller.abort(new Error('stop')))
      await refuses(archive, { message: 'stop' }, { threads, filter, signal: controller.signal })
    }
  }
  await refuses(archive, { name: 'AbortError' }, { signal: AbortSignal.abort() })
  const never = () => new Promise(() => {})
  await refuses(archive, { name: 'TimeoutError' }, { filter: never, signal: timeout(t) })
  const stalled = new Readable({ read() {} })
  stalled.push(archive.subarray(0, 100_000))
  await refuses(stalled, { name: 'TimeoutError' }, { signal: timeout(t) })
  t.ok(stalled.destroyed)
})

/** Unlike that of `AbortSignal.timeout`, this timer keeps the process alive. */
function timeout(t: Test) {
  const controller = new AbortController()
  const timer = setTimeout(() => controller.abort(new DOMException('Too late', 'TimeoutError')), 200)
  t.teardown(() => clearTimeout(timer))
  return controller.signal
}

t.test('in a process of its own', tools, async (t) => {
  const { folder, at, read } = scene(t)
  fs.writeFileSync(
    at('big.txz'),
    await pack('small', file('big', Buffer.alloc(3 << 20)), hardlink('h', 'small')),
  )
  const script = `import('${new URL('../../dist/node/fs.js', import.meta.url)}')
    .then((fs) => fs.extractTar(process.argv[1], 'out'))
    .catch(({ code, member }) => console.log(code, member))`
  const extract = (line: string) =>
    String(run('bash', ['-ec', line, process.execPath, script], undefined, folder))
  t.equal(extract('ulimit -f 1000; "$0" -e "$1" big.txz'), 'EFBIG big\n')
  t.same(fs.readdirSync(folder).sort(), ['big.txz', 'private'])
  t.equal(extract('"$0" -e "$1" <(cat big.txz); cat out/h; rm -r out'), 'small', 'from a pipe')
  const permission = process.allowedNodeEnvironmentFlags.has('--permission') ? '' : 'experimental-'
  t.equal(
    extract(`"$0" --${permission}permission --allow-fs-read=* --allow-fs-write="$PWD/*" -e "$1" big.txz`),
    '',
  )
  t.same(
    [read('out/small'), fs.statSync(at('out/small')).mtimeMs],
    ['small', TIME],
    "under Node's permission model",
  )
})

t.test('from a URL and from streams', tools, async (t) => {
  skipPauses(t)
  const { at, refuses } = scene(t)
  const noise = randomBytes(1_500_000)
  const archive = await pack(file('noise', noise))
  const server = await serveFile(t, archive)
  server.alter = dropAfter(200_000)
  let last
  const options = { integrity: `sha256:${sha256(archive)}`, onProgress: (progress) => void (last = progress) }
  await extractTar(server.url, at('a'), options)
  t.ok(server.requests.length >= 8)
  t.match(last, { bytesRead: archive.length, totalBytes: archive.length })
  // With threads: 'auto', a stream this short may be read ahead to its end, which tells its length.
  await extractTar(Readable.from(cut(archive, 100_000)), at('b'), { ...options, threads: 1 })
  t.same([last.bytesRead, last.totalBytes], [archive.length, undefined])
  for (const name of ['a', 'b']) t.ok(sameBytes(fs.readFileSync(at(`${name}/noise`)), noise))

  server.meet(dropAfter(200_000), (answer) => void (answer.headers.etag = '"2"'))
  await refuses(new URL(server.url), { code: 'LZMA_SOURCE_ERROR', message: /changed/ }, { fetch })
  await refuses(new Response('', { status: 404 }), { code: 'LZMA_SOURCE_ERROR' })
  await refuses(fs.createReadStream(at('missing')), { code: 'ENOENT' })
})

expectWorkers(t, tools)
