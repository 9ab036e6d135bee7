import { getEventListeners } from 'node:events'
import { createReadStream } from 'node:fs'
import { join } from 'node:path'
import { PassThrough, Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import t from 'tap'
import { decompressSync } from '../../lib/index.js'
import { readTar, type TarEntryInit, writeTar } from '../../lib/tar.js'
import { tarChunks } from '../../lib/tar/writer.js'
import { randomBytes, sameBytes } from '../helpers/data.js'
import { until } from '../helpers/http.js'
import { sleep, steadyValue } from '../helpers/streams.js'
import {
  concat,
  END,
  entriesOf,
  extractedBy,
  header,
  latin1,
  member,
  needsTars,
  packed,
  parse,
  pax,
  runTar,
  SPARSE_FORMATS,
  TAR_PROGRAMS,
  TIME,
} from '../helpers/tar.js'
import { unxz } from '../helpers/tools.js'

const code = 'LZMA_PROG_ERROR'
const mtime = TIME * 1000
const noise = randomBytes(100_000)
const written = (entries, options = {}) => buffer(writeTar(entries, { preset: 0, ...options }))
const plainOf = async (entries: TarEntryInit[]) => decompressSync(await written(entries))
const listedBy = (program: string, archive: Uint8Array, ...args: string[]) =>
  String(runTar(program, ['-tvf', '-', ...args], archive).stdout).replace(/ +/g, ' ')

t.test('a plain entry is plain ustar', async (t) => {
  const expected = concat(member('f', 'data', { major: 0, minor: 0 }), END)
  t.equal(latin1(await plainOf([{ path: 'f', data: 'data', mtime: mtime + 999 }])), latin1(expected))
  t.ok(sameBytes(await plainOf([]), END))
})

t.test('every kind of data and of entries', needsTars(), async (t) => {
  const path = join(t.testdir({ f: 'hé' }), 'f')
  const bytes = Buffer.from('hé')
  const entries = (): TarEntryInit[] =>
    [
      { data: 'hé' },
      { data: bytes, size: 3 },
      { data: new Uint8Array(bytes).buffer },
      { data: new DataView(new Uint8Array(concat('x', bytes)).buffer, 1) },
      { data: new Blob([bytes]) },
      { data: new Blob([bytes]).stream(), size: 3 },
      { data: createReadStream(path), size: 3 },
      { data: Readable.from(['h', '', 'é']), size: 3 },
    ].map((entry, index) => ({ ...entry, path: `${index}`, mtime }))
  const file = await written(entries())
  for (const program of TAR_PROGRAMS) {
    t.same(
      Object.values(await extractedBy(program, unxz(file))),
      Array(8).fill(`file 600 ${TIME} 3 "h\xc3\xa9"`),
      program,
    )
  }
  for (const iterable of [new Set(entries()), Readable.from(entries()), ReadableStream.from(entries())]) {
    t.ok(sameBytes(await written(iterable), file))
  }
})

t.test('the defaults', async (t) => {
  const start = Math.floor(Date.now() / 1000) * 1000
  const entries = await entriesOf(
    await written([
      { path: 'f' },
      { path: 'd/' },
      { path: 'e', type: 'directory' },
      { path: 'l', type: 'symlink', linkTarget: 'f' },
    ]),
  )
  t.same(
    entries.map(({ path, type, mode, uid }) => `${path} ${type} ${mode.toString(8)} ${uid}`),
    ['f file 644 0', 'd/ directory 755 0', 'e/ directory 755 0', 'l symlink 777 0'],
  )
  t.ok(entries.every(({ mtime }) => +mtime >= start && +mtime <= Date.now()))
})

t.test('the programs see every field, also those that need pax', needsTars(), async (t) => {
  const archive = await plainOf([
    { path: 'ids', uid: 2 ** 21, gid: 2 ** 21 - 1, mode: 0o104755, mtime: -86_400_000 },
    { path: 'names', uname: 'u'.repeat(32), gname: 'g'.repeat(31), mtime: new Date('2300-01-02') },
    { path: 'disk', type: 'block-device', deviceMajor: 8, deviceMinor: 2 ** 20, mtime },
    { path: 'pipe', type: 'fifo', mtime, pax: { comment: 'a\nb', path: 'ignored', size: '512' } },
  ])
  t.same(listedBy('tar', archive).split('\n'), [
    '-rwsr-xr-x 2097152/2097151 0 1969-12-31 00:00 ids',
    `-rw-r--r-- ${'u'.repeat(32)}/${'g'.repeat(31)} 0 2300-01-02 00:00 names`,
    'brw-r--r-- 0/0 8,1048576 2001-09-09 01:46 disk',
    'prw-r--r-- 0/0 0 2001-09-09 01:46 pipe',
    '',
  ])
  t.match(listedBy('bsdtar', archive).split('\n'), [
    '2097152 2097151 0 Dec 31 1969 ids',
    `${'u'.repeat(32)} ${'g'.repeat(31)} 0 Jan 2 2300 names`,
    /^b.* 8,1048576 .* disk$/,
    /^p.* pipe$/,
  ])
  t.same(
    parse([archive]).members.map(({ pax }) => [...pax.keys()]),
    [['uid', 'mtime'], ['uname', 'mtime'], [], ['comment']],
  )

  const [large] = parse([header({ name: 'large' })]).members
  const { value: start } = await tarChunks(Readable.from([{ member: { ...large, size: 2 ** 33 } }])).next()
  for (const program of TAR_PROGRAMS) t.match(listedBy(program, start!), ' 8589934592 ', program)
})

t.test('names of every length, split or not', needsTars(), async (t) => {
  const paths = [1, 2, 154, 155, 156].flatMap((prefix) =>
    [1, 98, 99, 100, 101].flatMap((name) =>
      ['', '/'].map((end) => `${'p'.repeat(prefix)}/${'n'.repeat(name)}${end}`),
    ),
  )
  // A record of a path of 990 bytes is the first whose length has four digits.
  paths.push(
    ...[99, 100, 101, 988, 989, 990, 991, 65_536].map((length) => 'n'.repeat(length)),
    `/${'n'.repeat(100)}`,
  )
  const archive = await plainOf(paths.map((path) => ({ path })))
  for (const program of TAR_PROGRAMS) {
    t.ok(String(runTar(program, ['-tPf', '-'], archive).stdout) === `${paths.join('\n')}\n`, program)
  }
  t.equal(
    (await plainOf([{ path: `${'p'.repeat(155)}/${'n'.repeat(100)}` }])).length,
    1536,
    'ustar holds 256 bytes',
  )
})

t.test('entries of readTar are passed on', needsTars(), async (t) => {
  const original = concat(
    pax({ path: `${'n'.repeat(120)}\xff`, hdrcharset: 'BINARY', comment: 'kept' }),
    member('x', noise),
    member('d/'),
    SPARSE_FORMATS['1.0']('d/holes', 1024, [512, 512], 'x'.repeat(512)),
    member('hard', '', { flag: '1', link: 'd/holes' }),
    member('soft', '', { flag: '2', link: '\xe9' }),
    END,
  )
  const copy = await written(readTar(packed(original)))
  for (const program of TAR_PROGRAMS) {
    t.strictSame(await extractedBy(program, unxz(copy)), await extractedBy(program, original), program)
  }
  async function* edited() {
    for await (const entry of readTar(copy)) {
      yield entry.path === 'd/holes' ? { ...entry, data: 'new' } : { ...entry, path: entry.path.slice(0, 4) }
    }
  }
  const [renamed, , replaced] = await entriesOf(await written(edited()))
  t.same(
    [renamed.path, renamed.size, renamed.pax, String(replaced.data)],
    ['nnnn', noise.length, { comment: 'kept' }, 'new'],
  )
  await t.rejects(
    written(readTar(copy.subarray(0, -1))),
    { code: 'LZMA_BUF_ERROR' },
    'and so is their damage',
  )
})

t.test('a bad entry', async (t) => {
  const stream = () => new Blob(['data']).stream()
  const faults: [object, RegExp][] = [
    [{ content: 'x' }, /unknown property 'content'/],
    [{ type: 'socket' }, /its type/],
    [{ type: 'toString' }, /its type/],
    [{ path: 'f/', type: 'file' }, /its type/],
    [{ path: 'f/', data: 'x' }, /cannot have data/],
    [{ type: 'fifo', data: stream(), size: 0 }, /cannot have data/],
    [{ type: 'symlink' }, /its linkTarget/],
    [{ type: 'hardlink', linkTarget: 'a\0' }, /its linkTarget/],
    [{ linkTarget: 'a' }, /its linkTarget/],
    [{ data: 5 }, /its data/],
    [{ data: stream() }, /its size/],
    [{ data: stream(), size: 3 }, /more data than its size of 3/],
    [{ data: stream(), size: 5 }, /less data than its size of 5/],
    [{ data: 'é', size: 1 }, /more data/],
    [{ size: 1 }, /less data/],
    [{ mode: '644' }, /its mode/],
    [{ uid: -1 }, /its uid/],
    [{ gid: 0.5 }, /its gid/],
    [{ deviceMajor: 2 ** 21 }, /its deviceMajor/],
    [{ mtime: new Date(NaN) }, /its mtime/],
    [{ mtime: '2020' }, /its mtime/],
    [{ uname: 5 }, /its uname/],
    ...[null, 'a', { 'a=b': 'c' }, { a: 1 }, new Map([['a', 'b']])].map((pax): [object, RegExp] => [
      { pax },
      /its pax/,
    ]),
  ]
  for (const [fields, message] of faults) {
    await t.rejects(written([{ path: 'f', ...fields }]), { code, message, member: /^f\/?$/ }, String(message))
  }
  for (const entry of [null, 'f', {}, { path: '' }, { path: 'a\0' }]) {
    await t.rejects(written([entry]), { code, message: /needs a path/ })
  }
  const long = 'n'.repeat(65_537)
  for (const fields of [
    { path: long },
    { type: 'symlink', linkTarget: long },
    { uname: long },
    { pax: { a: long.repeat(64) } },
  ]) {
    await t.rejects(
      written([{ path: 'f', ...fields }]),
      { code: 'TAR_DATA_ERROR', message: /too long/ },
      'we write nothing that we would not read',
    )
  }
  for (const entries of [undefined, null, 'f', { path: 'f' }]) t.throws(() => writeTar(entries), { code })
  t.throws(() => writeTar([], { preset: 10 }), { code: 'LZMA_OPTIONS_ERROR' })
})

t.test('what a failed stream has given is no valid file', async (t) => {
  const failure = new Error('mine')
  function* entries() {
    yield { path: 'f', data: noise }
    throw failure
  }
  const chunks: Uint8Array[] = []
  const sink = new WritableStream({ write: (chunk) => void chunks.push(chunk) })
  t.equal(
    await writeTar(entries(), { preset: 0, blockSize: 10_000 })
      .pipeTo(sink)
      .catch((error) => error),
    failure,
  )
  t.throws(() => decompressSync(concat(...chunks)), { code: 'LZMA_BUF_ERROR' })
})

t.test('entries and data are asked for only as the stream is read', async (t) => {
  let [count, isClosed] = [0, false]
  function* endless(value: () => unknown) {
    try {
      for (;;) yield (count++, value())
    } finally {
      isClosed = true
    }
  }
  async function* data() {
    yield* endless(() => noise)
  }
  for (const entries of [
    endless(() => ({ path: 'f', data: noise })),
    [{ path: 'f', data: data(), size: 2 ** 40 }],
  ]) {
    ;[count, isClosed] = [0, false]
    const reader = writeTar(entries, { filters: 'lzma2:preset=0,dict=4KiB' }).getReader()
    await sleep(5)
    t.equal(count, 0)
    for (let length = 0; length < 300_000;) length += (await reader.read()).value!.length
    t.ok((await steadyValue(() => count, 50)) < 30, `${count} times 100 kB`)
    await reader.cancel()
    await t.resolves(
      until(() => isClosed),
      'cancelling ends the generator',
    )
  }
})

t.test('streams of data are let go of', async (t) => {
  const { signal } = new AbortController()
  const exits = {
    'a cancel before the first read': (entries) => writeTar(entries, { signal }).cancel(),
    'a bad entry': (entries) => t.rejects(written([{}, ...entries], { signal }), { code }),
    'an abort before the start': (entries) =>
      t.rejects(written(entries, { signal: AbortSignal.abort() }), { name: 'AbortError' }),
    'an abort while the data is silent': (entries) => {
      const controller = new AbortController()
      setTimeout(() => controller.abort(new Error('mine')), 20)
      return t.rejects(written(entries, { signal: controller.signal }), { message: 'mine' })
    },
  }
  for (const [name, exit] of Object.entries(exits)) {
    let isCancelled = false
    const node = new PassThrough()
    const web = new ReadableStream({ cancel: () => void (isCancelled = true) })
    await exit([node, web].map((data) => ({ path: 'f', data, size: 1 })))
    t.same([node.destroyed, isCancelled], [true, true], `after ${name}`)
  }
  await written([{ path: 'f' }], { signal })
  t.same(getEventListeners(signal, 'abort'), [])

  const missing = () => createReadStream(join(t.testdirName, 'missing'))
  const late = writeTar([{ path: 'f', data: missing(), size: 1 }])
  await sleep(20)
  await t.rejects(buffer(late), { code: 'ENOENT' }, 'an error before its turn is kept')
  const data = missing()
  await t.rejects(written([{ path: 'f', data, size: 1, mode: -1 }].values()), { code })
  t.ok(data.destroyed, 'also the stream of a bad entry from an iterator')
})
