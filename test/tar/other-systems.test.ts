import * as fs from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import t, { type Test } from 'tap'
import { createTar, extractTar } from '../../lib/fs.js'
import { writeTar } from '../../lib/tar.js'
import { emptyFolder } from '../helpers/packed.js'
import { emulate, linkTypes } from '../helpers/stand-in.js'
import { needs, skipFor } from '../helpers/tools.js'
import { shell } from '../helpers/trees.js'

const tools = {
  ...skipFor(process.platform !== 'linux' && 'the stand-in needs Linux'),
  ...needs('tar', 'xz', 'bash', 'find'),
}
const UNSAFE = { code: 'TAR_UNSAFE_ERROR' }
const CLASH = { ...UNSAFE, message: /cannot tell from/ }
const overwrite = { overwrite: true }

const file = (path: string) => ({ path, data: path.endsWith('/') ? undefined : path })
const symlink = (path: string, linkTarget: string) => ({ path, type: 'symlink', linkTarget })
const hardlink = (path: string, linkTarget: string) => ({ path, type: 'hardlink', linkTarget })

/** The names and contents below `folder`. Starting programs for each of the many cases would take long. */
function snapshot(folder: string) {
  return fs.readdirSync(folder, { withFileTypes: true }).map((entry) => {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) return [entry.name, snapshot(path)]
    return [entry.name, entry.isFile() ? fs.readFileSync(path, 'utf8') : fs.readlinkSync(path)]
  })
}

/** A folder with a secret beside the target `out`, after the shell has run `setUp` in it. */
function scene(t: Test, system: string, setUp = '', changes = {}) {
  const folder = emptyFolder(t)
  t.teardown(() => emulate())
  shell(folder, `mkdir private; echo secret > private/secret; ${setUp}`)
  emulate(system, changes)
  const at = (path: string) => join(folder, path)
  async function extract(entries, options = {}) {
    const members = entries.map((entry) => (typeof entry === 'string' ? file(entry) : entry))
    return extractTar(await buffer(writeTar(members, { preset: 0 })), at('out'), options)
  }
  return {
    at,
    extract,
    run: (line: string) =>
      String(shell(folder, `export LC_ALL=C; ${line}`))
        .trim()
        .split('\n'),
    read: (path: string) => fs.readFileSync(at(path), 'utf8'),
    /** The call fails, and nothing in the folder has changed. */
    async refuses(entries, expected: object, options = {}) {
      const before = snapshot(folder)
      await t.rejects(extract(entries, options), expected, JSON.stringify(entries))
      t.same(snapshot(folder), before, 'and nothing has changed')
    },
  }
}

for (const system of ['windows', 'windows-share', 'macos']) {
  t.test(`members whose names differ in case, under ${system}`, tools, async (t) => {
    const { extract, refuses, run } = scene(t, system)
    await refuses(['a', 'A'], { ...CLASH, member: 'A' })
    await refuses(['a/', 'A'], CLASH)
    await refuses(['a', 'A/x'], CLASH)
    await refuses(['d/x', 'D/x'], { ...CLASH, member: 'D/x' })
    await refuses(['d/', 'D/e/x', 'd/e/x'], CLASH)
    await refuses([symlink('l', '../private'), 'L/secret'], CLASH, { links: 'any' })
    await refuses([symlink('l', '../private'), symlink('L/x', 'y')], CLASH, { links: 'any' })
    await refuses([symlink('d/l', 'x'), symlink('D/l', 'y')], CLASH)
    await refuses([symlink('up', '..'), symlink('x', 'UP/private')], UNSAFE)
    await extract(['d/e/x', 'D/E/y', 'D/E/y', 'D/e/', 'd/e/x'])
    t.same(run('find out -type f | sort'), ['out/d/e/x', 'out/d/e/y'], 'directories become one')
  })

  t.test(`a directory that spells a name otherwise, under ${system}`, tools, async (t) => {
    const setUp = 'mkdir -p out/dir; echo old > out/readme; ln -s ../private out/link'
    const { extract, refuses, run } = scene(t, system, setUp)
    await refuses(['README'], { code: 'EEXIST' })
    await refuses(['LINK/secret'], { code: 'EEXIST' })
    await refuses([symlink('x', 'LINK/secret')], UNSAFE)
    await extract(['README', 'LINK/secret', 'DIR/x'], overwrite)
    t.same(run('grep -r . out private | sort'), [
      'out/LINK/secret:LINK/secret',
      'out/README:README',
      'out/dir/x:DIR/x',
      'private/secret:secret',
    ])
  })
}

t.test('a hard link by the second spelling of a directory', tools, async (t) => {
  const { extract, read } = scene(t, 'macos')
  await extract(['e/eterm', 'E/Eterm-color', hardlink('other', 'E/Eterm-color')])
  t.equal(read('out/other'), 'E/Eterm-color')
})

t.test('the forms of an accented letter under macOS', tools, async (t) => {
  const [composed, decomposed] = ['\u00e9', 'e\u0301']
  const { extract, refuses, run } = scene(t, 'macos')
  await refuses([composed, decomposed], CLASH)
  await refuses([symlink(composed, '../private'), `${decomposed}/secret`], CLASH, { links: 'any' })
  await refuses([symlink(`d/${composed}`, '..'), symlink('x', `d/${decomposed}/..`)], UNSAFE)
  await refuses(['ok', 'caf\udce9'], { code: 'EILSEQ', member: 'caf\udce9' })
  await extract([`${composed}/a`, `${decomposed}/b`])
  await extract([`${decomposed}/c`])
  t.same(run('ls out/*'), ['a', 'b', 'c'])
})

t.test('a directory that folds names inside one that does not', tools, async (t) => {
  const foldsIn = (directory: string) => directory.endsWith('/out/d')
  const { refuses } = scene(t, 'macos', 'mkdir -p out/d', { foldsIn })
  await refuses(['d/a', 'd/A'], CLASH, overwrite)
  await refuses([symlink('d/up', '..'), symlink('x', 'd/UP/..')], { ...UNSAFE, member: 'x' })
})

t.test('names that Windows cannot hold', tools, async (t) => {
  const { extract, refuses, run } = scene(t, 'windows')
  const paths = ['..\\private\\secret', 'a\\b', 'C:/x', 'C:x', '\\\\host\\share\\x', '//?/C:/x']
  const devices = ['nul', 'd/CON', 'aux.c', 'com1.tar.xz', 'LPT\u00b9/x', 'nul .txt', 'CONIN$']
  const others = ['a:stream', 'a::$DATA', 'a.', 'a /b', '.. /x', '...', 'a*', 'a\tb', 'caf\udce9']
  for (const name of [...paths, ...devices, ...others]) await refuses([name], { ...UNSAFE, member: name })
  await refuses(['a', hardlink('h', '..\\private\\secret')], { ...UNSAFE, member: 'h' })
  const filter = ({ path }) => path !== 'aux.c'
  await extract(['C:/console', 'C:/.a b', 'C:/com10', 'C:/x~1', 'aux.c'], { strip: 1, filter })
  t.same(run('ls -A out'), ['.a b', 'com10', 'console', 'x~1'])
})

t.test('short names', tools, async (t) => {
  const { refuses } = scene(
    t,
    'windows',
    'mkdir -p out/.git; touch out/settings.json; ln -s ../private out/longer-link',
  )
  const alias = { ...UNSAFE, message: /stands for another/ }
  await refuses(['long-name.txt', 'LONG-N~1.TXT'], CLASH)
  await refuses(['GIT~1/config'], alias)
  await refuses(['SETTIN~1.JSO'], alias, overwrite)
  await refuses([symlink('x', 'LONGER~1/secret')], UNSAFE)
})

t.test('symbolic links under Windows', tools, async (t) => {
  const { extract, refuses, read } = scene(t, 'windows')
  for (const target of [
    '..\\private',
    'C:\\x',
    'C:x',
    '\\x',
    '\\\\host\\share',
    'a/..\\..',
    '.. ',
    'nul',
    'a:b',
  ]) {
    await refuses([symlink('x', target)], { ...UNSAFE, member: 'x' })
  }
  await extract([symlink('second', 'first'), symlink('first', 'd'), symlink('plain', 'first\\a'), 'd/a'])
  t.same(Object.fromEntries(linkTypes), { x: 'file', second: 'dir', first: 'dir', plain: 'file' })
  t.equal(read('out/plain'), 'd/a')

  emulate('windows', { mayLink: false })
  const entries = ['b', symlink('c', 'b')]
  await refuses(entries, { code: 'EPERM', member: 'c', message: /Developer Mode.*filter/ })
  t.match(await extract(entries, { filter: ({ type }) => type !== 'symlink' }), { entries: 1 })
})

t.test('read-only members, and files in use, under Windows', tools, async (t) => {
  const { at, extract, refuses, run } = scene(t, 'windows', 'mkdir out; echo old > out/readme', {
    busyFor: () => 1,
  })
  const entries = [{ path: 'd/', mode: 0o555 }, 'd/a', { ...file('fixed'), mode: 0o444 }]
  await extract(entries)
  await extract([...entries, 'd/b'], overwrite)
  t.same(run('find out -type f | sort'), ['out/d/a', 'out/d/b', 'out/fixed', 'out/readme'])
  t.same(
    ['out/d', 'out/fixed'].map((path) => fs.statSync(at(path)).mode & 0o777),
    [0o666, 0o444],
  )

  emulate('windows', { busyFor: (path: string) => (path.endsWith('/out/fixed') ? Infinity : 0) })
  await refuses(['new', 'README', 'fixed'], { code: 'EPERM' }, overwrite)
})

t.test('a drive without hard links', tools, async (t) => {
  await scene(t, 'windows-share').refuses(['a', hardlink('b', 'a')], { syscall: 'link', member: 'b' })
})

for (const system of ['windows', 'windows-share', 'macos']) {
  t.test(`createTar under ${system}`, tools, async (t) => {
    const setUp = `umask 022; mkdir -p out/d; cd out; echo 1 > a; echo 2 > b; ln a d/a; ln b d/b; ln -s d/a link
      echo other > d/x.txz; touch X.TXZ`
    const { at, run } = scene(t, system, setUp)
    const { hardlinks } = await createTar(at('out'), at('out/x.txz'), { preset: 0, ...overwrite })
    t.equal(hardlinks, system === 'windows-share' ? 0 : 2)
    t.same(
      run(
        'mkdir back; tar -C back -xpf out/X.TXZ; cd back; find * -printf "%p %m %l\\n" | sort | sed "s/ $//"',
      ),
      [...['a 644', 'b 644', 'd 755', 'd/a 644', 'd/b 644', 'd/x.txz 644', 'link 777 d/a']],
    )
    t.same(run('cat back/d/[ab]'), ['1', '2'])
  })
}
