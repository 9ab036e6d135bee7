import { once } from 'node:events'
import * as fs from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import t, { type Test } from 'tap'
import { createTar } from 'xz-streams/fs'
import { readTar } from 'xz-streams/tar'
import { randomBytes, sha256, textBytes } from '../helpers/data.js'
import { emptyFolder } from '../helpers/packed.js'
import { expectWorkers } from '../helpers/threads.js'
import { needs, run } from '../helpers/tools.js'
import { asOrdinaryUser, listing, shell } from '../helpers/trees.js'

process.umask(0o022)
const tools = needs('tar', 'bsdtar', 'xz', 'bash', 'find', 'sha256sum')

function scene(t: Test, setUp: string) {
  const folder = emptyFolder(t)
  shell(folder, `mkdir in; cd in; ${setUp}`)
  const at = (path: string) => join(folder, path)
  const names = (archive = 'a.txz') =>
    String(shell(folder, `tar -tf ${archive}`))
      .trim()
      .split('\n')
  return { folder, at, names, create: (options = {}, to = 'a.txz') => createTar(at('in'), at(to), options) }
}

async function entriesOf(path: string) {
  const entries = []
  for await (const entry of readTar(fs.readFileSync(path))) entries.push(entry)
  return entries
}

t.test('GNU tar and bsdtar restore the tree', tools, async (t) => {
  const long = 'n'.repeat(200)
  const { folder, at, create, names } = scene(
    t,
    `mkdir -p a/empty a-b ${long}/${long}; seq 200000 > a/z; touch B é 😀 ～ $'\\xe8' $'\\xe9' ${long}/${long}/$'\\n'
    ln a/z hard; ln -s ${long}/${long} far; ln -s /nowhere/$'\\xe8' raw; mkfifo pipe; chmod 750 a/z a; touch -d 1969-07-20 B`,
  )
  const result = await create({ preset: 1 })
  t.match(result, { entries: 17, files: 8, directories: 5, symlinks: 2, hardlinks: 1 })
  t.same([result.skipped, result.bytesWritten], [[], fs.statSync(at('a.txz')).size])
  for (const tar of ['tar', 'bsdtar']) {
    shell(folder, `mkdir ${tar}; LC_ALL=C.UTF-8 ${tar} -C ${tar} -xpf a.txz`)
    t.equal(listing(at(tar)), listing(at('in')), tar)
  }
  shell(folder, 'cd in; LC_ALL=C; tar --sort=name -cf ../theirs.tar *')
  t.same(names(), names('theirs.tar'), 'in the order of the bytes of the names')
})

t.test('hard links in many folders, and what tar cannot hold', tools, async (t) => {
  const { at, create, folder } = scene(
    t,
    'mkdir 0; echo x > 0/0; for n in {1..14}; do ln 0/0 0/$n; done; for n in {1..19}; do cp -al 0 $n; done',
  )
  const server = createServer().listen(at('in/0/socket'))
  t.teardown(() => void server.close())
  await once(server, 'listening')
  const result = await create({ prefix: 'top/v1', filter: ({ path }) => path !== '0/0' })
  t.match(result, { files: 1, hardlinks: 298, directories: 21, skipped: ['0/socket'] })
  shell(folder, 'tar -xf a.txz')
  t.equal(fs.statSync(at('top/v1/19/14')).nlink, 299)
  t.same(
    (await create({ filter: ({ path }) => path !== '0' }, 'b.txz')).skipped,
    [],
    'filter prunes a directory',
  )
})

t.test(
  'devices',
  { ...tools, skip: process.platform !== 'linux' && 'the numbers are those of Linux' },
  async (t) => {
    const archive = join(emptyFolder(t), 'a.txz')
    await createTar('/dev', archive, { filter: ({ path }) => path === 'null' })
    t.match(String(run('tar', ['-tvf', archive])), /^crw-rw-rw- .* 1,3 .* null\n$/)
  },
)

t.test('its own output is left out', tools, async (t) => {
  const { create, names } = scene(t, 'mkdir sub; touch a.txz')
  await create({}, 'in/sub/a.txz')
  await t.rejects(create({}, 'in/sub/a.txz'), { code: 'EEXIST' })
  await create({ overwrite: true }, 'in/sub/a.txz')
  t.same(names('in/sub/a.txz'), ['a.txz', 'sub/'])
})

t.test('reproducible', tools, async (t) => {
  const { folder, at } = scene(t, 'mkdir d; touch d/b run; chmod +x run; ln -s run link')
  fs.writeFileSync(at('in/text'), textBytes(1_500_000))
  shell(folder, 'umask 077; mkdir copy; cp -r in/{text,run,link,d} copy; touch -d 2001-01-01 copy/*')
  if (process.geteuid!() === 0) shell(folder, 'chown -hR 7:7 copy')
  async function digest(from: string, options = {}) {
    await createTar(at(from), at('a.txz'), {
      preset: 0,
      overwrite: true,
      reproducible: true,
      prefix: 'p',
      ...options,
    })
    return sha256(fs.readFileSync(at('a.txz')))
  }
  const times = async () => [
    ...new Set((await entriesOf(at('a.txz'))).map(({ mtime }) => mtime.toISOString())),
  ]
  delete process.env.SOURCE_DATE_EPOCH
  const first = await digest('in')
  for (const threads of [1, 2, 3]) t.equal(await digest('copy', { threads }), first)
  t.same(await times(), ['2000-01-01T00:00:00.000Z'])
  t.same((await entriesOf(at('a.txz'))).map(({ mode }) => mode.toString(8)).join(), '755,755,644,777,755,644')
  t.not(await digest('copy', { reproducible: false }), first)

  process.env.SOURCE_DATE_EPOCH = '86400'
  t.teardown(() => void delete process.env.SOURCE_DATE_EPOCH)
  await digest('in')
  t.same(await times(), ['1970-01-02T00:00:00.000Z'])
  await digest('in', { mtime: new Date(5000) })
  t.same(await times(), ['1970-01-01T00:00:05.000Z'])
  process.env.SOURCE_DATE_EPOCH = 'yesterday'
  await t.rejects(digest('in'), { code: 'LZMA_OPTIONS_ERROR' })
})

t.test('a failure leaves the old target, and no file open', tools, async (t) => {
  const { folder, at, create } = scene(t, 'echo old > ../a.txz; touch z; chmod 777 .. ../a.txz')
  await create({ threads: 2 }, 'warm.txz')
  for (const threads of [1, 2]) {
    const fails = async (expected, options) => {
      fs.writeFileSync(at('in/noise'), randomBytes(1_500_000))
      const descriptors = fs.readdirSync('/dev/fd').length
      await t.rejects(create({ overwrite: true, preset: 0, threads, ...options }), expected)
      t.same(fs.readdirSync(folder).sort(), ['a.txz', 'in', 'warm.txz'])
      t.equal(fs.readFileSync(at('a.txz'), 'utf8'), 'old\n')
      // A second worker may have started.
      if (threads === 1) t.equal(fs.readdirSync('/dev/fd').length, descriptors)
    }
    const changed = { code: 'LZMA_SOURCE_ERROR', member: 'noise' }
    await fails(changed, { filter: () => fs.truncateSync(at('in/noise'), 1_499_999) })
    await fails(changed, { filter: () => fs.appendFileSync(at('in/noise'), 'x') })
    await fails({ code: 'ENOENT' }, { filter: () => fs.rmSync(at('in/noise')) })
    const controller = new AbortController()
    await fails(
      { message: 'stop' },
      { signal: controller.signal, onProgress: () => controller.abort(new Error('stop')) },
    )
    await fails({ name: 'AbortError' }, { signal: AbortSignal.abort() })
  }
  fs.chmodSync(at('in/z'), 0)
  await asOrdinaryUser(() =>
    t.rejects(create({ preset: 0, threads: 1 }, 'b.txz'), { code: 'EACCES', path: at('in/z') }),
  )
  await t.rejects(createTar(at('a.txz'), at('b.txz')), { code: 'ENOTDIR' })
  await t.rejects(createTar(at('missing'), at('b.txz')), { code: 'ENOENT' })
  for (const options of [
    { prefix: '../up' },
    { prefix: '/' },
    { mtime: 'now' },
    { append: true },
    { preset: 10 },
  ]) {
    await t.rejects(create(options, 'b.txz'), { code: 'LZMA_OPTIONS_ERROR' })
  }
  t.notOk(fs.existsSync(at('b.txz')))
})

t.test('the archive of a private directory is private', tools, async (t) => {
  const { at, create } = scene(t, 'chmod 700 .')
  t.match(await create(), { entries: 0 })
  t.equal(fs.statSync(at('a.txz')).mode & 0o777, 0o600)
})

expectWorkers(t, tools)
