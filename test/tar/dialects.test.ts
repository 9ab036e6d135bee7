import { basename, join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import t, { type Test } from 'tap'
import { readTar } from '../../lib/tar.js'
import { cut } from '../helpers/data.js'
import { emptyFolder } from '../helpers/packed.js'
import {
  base256,
  concat,
  END,
  entriesOf,
  extractedBy,
  GNU,
  header,
  member,
  needsTars,
  packed,
  parse,
  pax,
  runTar,
  TAR_PROGRAMS,
  TIME,
  treeOfEntries,
  treeOnDisk,
  V7,
} from '../helpers/tar.js'
import { needs, skipFor } from '../helpers/tools.js'
import { shell } from '../helpers/trees.js'
import { ODDITIES } from './oddities.js'

const REFUSED = 'refused'

function asRefusal(error) {
  if (error.code !== 'TAR_DATA_ERROR') throw error
  return REFUSED
}

/**
 * Where both programs do the same with `archive`, so must we. Elsewhere we follow one of them, or refuse it.
 * `exception` is what we do instead: refuse, or give these paths.
 */
async function judge(t: Test, name: string, archive: Uint8Array, exception?: string | string[]) {
  const ours = await treeOfEntries(packed(archive)).catch(asRefusal)
  if (exception) return t.same(ours === REFUSED ? ours : Object.keys(ours), exception, name)
  const [gnu, bsd] = await Promise.all(
    TAR_PROGRAMS.map((program) => extractedBy(program, archive).catch(() => REFUSED)),
  )
  const allowed = isDeepStrictEqual(gnu, bsd) ? [gnu] : [gnu, bsd, REFUSED]
  t.ok(
    allowed.some((tree) => isDeepStrictEqual(tree, ours)),
    name,
    { ours, gnu, bsd },
  )
}

const SHORT_NAMES = String.raw`mkdir -p in/d/empty; cd in; seq 999 > d/text; : > nothing; ln d/text hard; ln -s d/text soft
  printf x > $'caf\xe9'; printf y > 'é ü'; printf z > $'new\nline'; chmod 700 nothing`
const SPLIT_NAME = 'p=$(printf %090d 1); mkdir $p; echo split > $p/$p'
const LONG_NAMES = String.raw`l=$(printf %0200d 2); mkdir -p $l/$l; echo long > $l/$l/$'\n'; ln $l/$l/$'\n' z; ln -s $l/$l far`
const ODD_TIMES = 'echo old > old; touch -d @-86400 old; echo fine > fine; touch -d @5.75 fine'
const HOLES = `truncate -s 300K only-hole holes; echo end >> holes
  for n in $(seq 0 29); do echo $n | dd of=many bs=16K seek=$n conv=notrunc status=none; done; truncate -s 600K many`
const EVERYTHING = [SPLIT_NAME, LONG_NAMES, ODD_TIMES, HOLES]

const WRITERS: [command: string, additions: string[]][] = [
  ['tar --format=v7', []],
  ['tar --format=ustar', [SPLIT_NAME]],
  ['tar --format=oldgnu -S', EVERYTHING],
  ['tar --format=gnu -S --label=volume --owner=big:3000000', EVERYTHING],
  ['tar --format=gnu --listed-incremental=../snapshot', [LONG_NAMES]],
  ['tar --format=pax --listed-incremental=../snapshot --label=volume', [LONG_NAMES]],
  ['tar --format=pax -S --sparse-version=0.0', EVERYTHING],
  ['tar --format=pax -S --sparse-version=0.1', EVERYTHING],
  ['tar --format=pax -S --sparse-version=1.0 --pax-option=comment=global', EVERYTHING],
  ['bsdtar --format=v7', []],
  ['bsdtar --format=ustar', [SPLIT_NAME]],
  ['bsdtar --format=gnutar', [SPLIT_NAME, LONG_NAMES, HOLES]],
  ['bsdtar --format=pax', EVERYTHING],
  ['bsdtar --format=paxr', EVERYTHING],
]

t.test('each format that GNU tar and bsdtar write gives the tree back', needsTars(), async (t) => {
  for (const [command, additions] of WRITERS) {
    const folder = emptyFolder(t)
    shell(folder, [SHORT_NAMES, ...additions].join('\n'))
    const [program, ...args] = command.split(' ')
    const { status, stdout, stderr } = runTar(
      program,
      [...args, '-cf', '-', '.'],
      undefined,
      join(folder, 'in'),
    )
    t.equal(status, 0, `${command} succeeds`, { stderr })
    t.strictSame(await treeOfEntries(packed(stdout)), treeOnDisk(join(folder, 'in')), command)
  }
})

const EXCEPTIONS: Record<string, string | string[]> = {
  // The programs stop at the zeros, and lose the members after them.
  'one block of zeros between members': REFUSED,
  'a header that is wiped': REFUSED,
  // POSIX has an empty record cancel only the records before it.
  'an empty pax size': ['a', 'f', 'z'],
  'an empty pax mtime': ['a', 'f', 'z'],
  // POSIX lets a hard link have data. GNU tar takes that for headers, and bsdtar writes it over the file.
  'flag 1 with a pax size and data': ['a', 'f', 'z'],
}
for (const format of ['gnu', '0.0', '0.1', '1.0']) {
  // A stream cannot go back, and data without a place would be lost.
  EXCEPTIONS[`sparse ${format} with extents out of order`] = REFUSED
  EXCEPTIONS[`sparse ${format} with data beyond its extents`] = REFUSED
}

t.test('odd archives are read as GNU tar and bsdtar read them', needsTars(), async (t) => {
  for (const [name, archive] of Object.entries(ODDITIES)) await judge(t, name, archive, EXCEPTIONS[name])
})

t.test('odd archives give the same in pieces of any size', async (t) => {
  const outcome = (chunks: Uint8Array[]) => ({ ...parse(chunks), chunkCount: 0 })
  const differing = Object.entries(ODDITIES).filter(([, archive]) =>
    [7, 511, 513].some((size) => !isDeepStrictEqual(outcome(cut(archive, size)), outcome([archive]))),
  )
  t.same(
    differing.map(([name]) => name),
    [],
  )
})

const debs = process.env.XZ_STREAMS_DEBS
const needsDebs = skipFor(!debs && 'XZ_STREAMS_DEBS names no folder of .deb files (apt-get download)')

const GO_EXCEPTIONS: Record<string, string[]> = {
  // A global path is set and then cancelled. GNU tar fails on the empty record, and bsdtar ignores both.
  'pax-global-records.tar': ['file2', 'file3', 'file4', 'global1'],
}

/** They are near the start of a large package, whose rest is not decoded. */
async function goArchives() {
  const archives = new Map<string, Uint8Array>()
  for await (const { path, bytes } of readTar(shell(debs!, 'ar p golang-1.19-src_*.deb data.tar.xz'))) {
    if (!path.includes('/src/archive/tar/testdata/') && archives.size > 0) break
    if (/archive\/tar\/testdata\/.*\.tar$/.test(path)) archives.set(basename(path), await bytes())
  }
  return archives
}

t.test("Go's test archives", { ...needsTars(), ...needs('ar'), ...needsDebs }, async (t) => {
  const archives = await goArchives()
  t.ok(archives.size >= 40)
  for (const [name, archive] of archives) {
    if (!name.includes('-big')) await judge(t, name, archive, GO_EXCEPTIONS[name])
    // These are only listed: they have 60 GB of holes, or the start of 16 GiB.
    else {
      const { members, error } = parse([archive])
      for (const program of TAR_PROGRAMS) {
        const { status, stdout } = runTar(program, ['-tvf', '-'], archive)
        t.match(String(stdout), new RegExp(`^.* ${members[0].size} .* ${members[0].path}\n$`), name)
        t.equal(error?.code, status === 0 ? undefined : 'TAR_DATA_ERROR')
      }
    }
  }
})

t.test('the fields of an entry', async (t) => {
  const [plain, big, device, old, overridden, cancelled, far] = await entriesOf(
    packed(
      member('f', 'data', {
        mode: 0o104755,
        uid: 1,
        gid: 2,
        uname: 'u'.repeat(32),
        gname: 'g',
        link: 'unused',
      }),
      member('big', '', { magic: GNU, uid: base256(2 ** 32, 8), mtime: base256(2 ** 34) }),
      member('null', '', { flag: '3', major: 1, minor: 3 }),
      member('old', '', { magic: V7, uname: 'junk' }),
      pax({ uname: 'global', comment: 'c' }, 'g'),
      pax({
        linkpath: '\xff',
        uid: 2 ** 40,
        gid: 7,
        gname: '\xc3\xa9',
        mtime: '-1.25',
        'SCHILY.xattr.user.a': '',
      }),
      member('link', '', { flag: '2', link: 'short' }),
      pax({ uname: '', ['__proto__']: 'x' }),
      member('cancelled', '', { uname: 'own' }),
      member('far', '', { mtime: base256(2n ** 80n) }),
      END,
    ),
  )
  t.hasStrict(plain, {
    path: 'f',
    type: 'file',
    size: 4,
    mode: 0o4755,
    mtime: new Date(TIME * 1000),
    uid: 1,
    gid: 2,
  })
  t.hasStrict(plain, { uname: 'u'.repeat(32), gname: 'g', linkTarget: undefined, linkTargetBytes: undefined })
  t.hasStrict(big, { uid: 2 ** 32, mtime: new Date(2 ** 34 * 1000) })
  t.hasStrict(device, { type: 'character-device', deviceMajor: 1, deviceMinor: 3 })
  t.equal(old.uname, '')
  t.hasStrict(overridden, {
    linkTarget: '\udcff',
    uid: 2 ** 40,
    gid: 7,
    uname: 'global',
    gname: 'é',
    mtime: new Date(-1250),
  })
  t.same([...overridden.linkTargetBytes], [0xff])
  t.hasStrict(overridden.pax, { comment: 'c', 'SCHILY.xattr.user.a': '' })
  t.equal(cancelled.uname, 'own')
  t.same(Object.keys(cancelled.pax), ['comment', '__proto__'])
  t.hasStrict(far, { uname: 'global', mtime: new Date(8.64e15) })
})

t.test('sizes of 8 GiB and more', async (t) => {
  const size = 9 * 2 ** 30
  for (const start of [
    header({ name: 'f', size: base256(size) }),
    concat(pax({ size }), header({ name: 'f' })),
  ]) {
    t.match(parse([start]), { members: [{ size }], error: { message: /cut short/ } })
  }
})
