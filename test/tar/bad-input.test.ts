import { gzipSync } from 'node:zlib'
import t from 'tap'
import { XzError } from '../../lib/tar.js'
import {
  base256,
  concat,
  END,
  GNU,
  header,
  longName,
  member,
  octal,
  packed,
  padded,
  parse,
  pathsOf,
  pax,
  record,
  SPARSE_FORMATS,
} from '../helpers/tar.js'

const first = member('first', 'data')
const zeros = END.subarray(512)
const file = member('f', 'data')
const rawPax = (text: string) => member('pax', text, { flag: 'x' })
const version1 = (map: string, records = {}) =>
  concat(pax({ 'GNU.sparse.major': 1, 'GNU.sparse.realsize': 9, ...records }), member('f', map))
const MAP = /damaged map of a sparse file, in the member 'f'$/

const FAULTS: Record<string, [Uint8Array, RegExp]> = {
  'a wrong checksum': [
    concat('g', file.subarray(1)),
    /damaged header at byte 1024, after the member 'first'$/,
  ],
  'a cut header': [file.subarray(0, 300), /cut in a header at byte 1024, after the member 'first'$/],
  'a wiped header': [
    concat(zeros, padded('data'), file),
    /damaged header near byte 1536, after the member 'first'$/,
  ],
  'cut data': [file.subarray(0, 514), /cut short, in the member 'f'$/],
  'cut padding': [file.subarray(0, 600), /cut short, in the member 'f'$/],
  'a cut long name': [longName('name').subarray(0, 514), /cut short, after the member 'first'$/],
  'an extension of nothing': [concat(longName('name'), END), /ends before the member that .* 'first'$/],
  'no name': [member('', 'data'), /without a name, in the member ''$/],
  'letters for a size': [header({ name: 'f', size: 'many' }), /invalid size, in the member 'f'$/],
  'a negative size': [header({ name: 'f', size: base256(-512) }), /negative size, in the member 'f'$/],
  'a size that no number holds': [
    header({ name: 'f', size: base256(2n ** 64n) }),
    /invalid size, in the member 'f'$/,
  ],
  'a negative pax size': [concat(pax({ size: -1 }), file), /invalid pax record for size, in the member 'f'$/],
  'a pax time of letters': [
    concat(pax({ mtime: 'x' }), file),
    /invalid pax record for mtime, in the member 'f'$/,
  ],
  ...Object.fromEntries(
    ['0 a=b\n', '99 a=b\n', '5 a=b\n', '6 abc\n', 'a=b\n', '-6 a=b\n', '6 \0=b\n'].map((text) => [
      `the pax record ${JSON.stringify(text)}`,
      [concat(rawPax(text), file), /damaged pax record, after the member 'first'$/],
    ]),
  ),
  'a second volume': [member('f', 'data', { flag: 'M', magic: GNU }), /earlier volume.* 'f'$/],
  'a sparse format to come': [version1('', { 'GNU.sparse.minor': 1 }), /unknown format, in the member 'f'$/],
  'a sparse file without a size': [concat(pax({ 'GNU.sparse.map': '0,4' }), file), MAP],
  'a count of extents, but none': [
    concat(pax({ 'GNU.sparse.size': 9, 'GNU.sparse.numblocks': 1 }), file),
    MAP,
  ],
  'an offset without a length': [SPARSE_FORMATS['0.1']('f', 9, [0, 4, 8], 'data'), MAP],
  'two offsets in a row': [
    concat(
      pax([
        ['GNU.sparse.size', 9],
        ['GNU.sparse.offset', 0],
        ['GNU.sparse.offset', 5],
        ['GNU.sparse.numbytes', 4],
      ]),
      file,
    ),
    MAP,
  ],
  'a map with letters for its count': [version1(`x\n`.padEnd(512)), MAP],
  'a map with letters for an offset': [version1(`1\nx\n`.padEnd(512)), MAP],
  'a map longer than its member': [version1(`999\n${'0\n'.repeat(254)}`), MAP],
  'a map with an endless line': [version1('1'.repeat(2048)), MAP],
  ...Object.fromEntries(
    Object.entries(SPARSE_FORMATS).flatMap(([name, sparse]) => [
      [`overlapping extents in ${name}`, [sparse('f', 9, [0, 2, 1, 2], 'data'), MAP]],
      [`extents beyond the data in ${name}`, [sparse('f', 9, [0, 5], 'data'), MAP]],
      [`extents beyond the file in ${name}`, [sparse('f', 9, [6, 4], 'data'), MAP]],
    ]),
  ),
}

t.test('each fault is one coded error that names the member', async (t) => {
  for (const [name, [bytes, message]] of Object.entries(FAULTS)) {
    const error = await pathsOf(packed(first, bytes)).catch((error) => error)
    t.ok(error instanceof XzError, name)
    t.match(error, { code: 'TAR_DATA_ERROR', message })
    t.equal(error.member, /'(\w*)'$/.exec(error.message)![1])
  }
})

t.test('what is no tar', async (t) => {
  await t.rejects(pathsOf(packed('')), { code: 'TAR_DATA_ERROR', message: /is empty/ })
  await t.rejects(pathsOf(packed('\x01\x02')), {
    code: 'TAR_DATA_ERROR',
    message: /not start with a tar header$/,
  })
  await t.rejects(pathsOf(packed(gzipSync(first))), { code: 'TAR_DATA_ERROR', message: /looks like .*gzip/ })
  await t.rejects(pathsOf(concat(first, END)), { code: 'LZMA_FORMAT_ERROR' })
})

t.test('a message shows a hostile name harmlessly', async (t) => {
  const name = `\x1b[2J\xff${'n'.repeat(9000)}`
  const { error } = parse([concat(longName(name), header({ size: 1 }))])
  t.match(error.message, /member '\?\[2J\?n{495}\.\.\.'$/)
  t.equal(error.member, name.replace('\xff', '\udcff'))
})

t.test('an archive that is cut anywhere but between members is refused', async (t) => {
  const members = [
    first,
    concat(longName('n'.repeat(200)), file),
    ...Object.values(SPARSE_FORMATS).map((sparse) => sparse('f', 9, [2, 4], 'data')),
  ]
  const archive = concat(...members)
  const accepted = [...archive.keys()].filter((length) => !parse([archive.subarray(0, length)]).error)
  t.same(
    accepted,
    members.slice(1).map((_, index) => concat(...members.slice(0, index + 1)).length),
  )
})

t.test('the limits', async (t) => {
  const isAccepted = (name: string, ...parts: Uint8Array[]) => t.equal(parse(parts).error, undefined, name)
  /** The parser must not ask for more than `start`. */
  const isRefusedAtOnce = (name: string, start: Uint8Array, limit: RegExp) => {
    const { error, chunkCount } = parse([concat(first, start), END])
    t.match(error, { code: 'TAR_DATA_ERROR', message: limit, member: String }, name)
    t.equal(chunkCount, 1)
  }
  const name = 'n'.repeat(65_536)
  const NAME_LIMIT = /name longer than the limit of 65536 bytes/
  isAccepted(
    'the longest names',
    longName(name),
    longName(name, 'K'),
    file,
    pax({ path: name, linkpath: name }),
    file,
  )
  for (const flag of 'LK') isRefusedAtOnce(`flag ${flag}`, header({ flag, size: 65_538 }), NAME_LIMIT)
  for (const keyword of ['path', 'linkpath', 'GNU.sparse.name']) {
    isRefusedAtOnce(keyword, concat(pax({ [keyword]: `${name.slice(1)}\xc3\xa9` }), header({})), NAME_LIMIT)
  }

  const longest = record('comment', 'c'.repeat((4 << 20) - 17))
  t.equal(longest.length, 4 << 20)
  isAccepted('the longest pax header', rawPax(longest), file)
  for (const flag of 'xg')
    isRefusedAtOnce(`flag ${flag}`, header({ flag, size: (4 << 20) + 1 }), /4194304 bytes/)

  const globals = Array.from({ length: 257 }, (_, index) => pax({ [`k${index}`]: 1 }, 'g'))
  isAccepted('the most global records', ...globals.slice(1), file)
  isRefusedAtOnce('more of them', concat(...globals), /256 records/)
  isRefusedAtOnce('a long one', pax({ comment: name }, 'g'), /65536 characters/)

  const EXTENT_LIMIT = /limit of 1048576 extents/
  isAccepted('the most extents', version1(`${1 << 20}\n${'0\n'.repeat(2 << 20)}`.padEnd((4 << 20) + 512)))
  isRefusedAtOnce(
    'a count of more',
    version1(`${(1 << 20) + 1}\n`.padEnd(9999)).subarray(0, 2048),
    EXTENT_LIMIT,
  )
  const further = padded(octal(0).repeat(42) + '\x01')
  const endless = [
    header({ name: 'f', flag: 'S', magic: GNU, at: { 482: '\x01' } }),
    ...Array(60_000).fill(further),
  ]
  t.match(parse(endless), { error: { message: EXTENT_LIMIT }, chunkCount: 1 + Math.ceil(2 ** 20 / 21) })
})

t.test('joined archives', async (t) => {
  const joined = concat(packed(first, END, END), packed(file, END))
  await t.rejects(pathsOf(joined), { code: 'TAR_DATA_ERROR', message: /joinedArchives/, member: 'first' })
  t.same(await pathsOf(joined, { joinedArchives: 'read' }), ['first', 'f'])
  t.same(await pathsOf(joined, { joinedArchives: 'ignore' }), ['first'])

  const damaged = packed(first, END, 'g', file.subarray(1), file, END)
  await t.rejects(pathsOf(damaged, { joinedArchives: 'read' }), { message: /damaged header near byte 2048/ })
  t.same(await pathsOf(packed(first, END, padded('junk')), { joinedArchives: 'read' }), ['first'])
})
