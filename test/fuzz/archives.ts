// Generates tar archives of every dialect, valid and nearly valid, and checks what the parser makes of them.
import assert from 'node:assert/strict'
import { encodeName } from '../../lib/names.js'
import { cutRandomly } from '../helpers/data.js'
import {
  base256,
  concat,
  END,
  type Fields,
  GNU,
  header,
  latin1,
  longName,
  member,
  octal,
  padded,
  parse,
  pax,
  record,
  runTar,
  SPARSE_FORMATS,
  TAR_PROGRAMS,
  V7,
} from '../helpers/tar.js'
import { Dice } from './dice.js'

const mangled = (dice: Dice, name: string, bytes: Uint8Array, keepsLength = true) =>
  Buffer.from(dice.mangled(name, [...bytes], keepsLength))

function sparseMember(dice: Dice, path: string) {
  const map: number[] = []
  let [size, data, content] = [0, '', '']
  for (let count = 1 + dice.small(60); count > 0; count--) {
    const hole = 512 * (1 + dice.small(9))
    const extent = latin1(Buffer.alloc(512, count))
    map.push(dice.number('offset', size + hole), dice.number('extent', 512))
    size += hole + 512
    data += extent
    content += `<${hole}>${extent}`
  }
  const format = dice.pick(...Object.values(SPARSE_FORMATS))
  return { bytes: mangled(dice, 'sparse', format(path, dice.number('real size', size), map, data)), content }
}

function plainMember(dice: Dice, path: string) {
  const flag = dice.pick('0', '0', '0', '\0', '7', '2', '5', '6')
  const content = '256'.includes(flag)
    ? ''
    : latin1(Buffer.from(dice.bytes(dice.pick(0, 512, dice.small(2000)))))
  const size = dice.number('size', content.length)
  const fields: Fields = {
    name: path,
    flag: dice.fault('flag') ? dice.pick(...'0125DLKSVMxg') : flag,
    link: flag === '2' ? 'target' : '',
    magic: dice.pick('ustar\x0000', GNU, V7),
    size: mangled(dice, 'size field', concat(dice.pick<string | Buffer>(octal(size), base256(size)))),
    mtime: mangled(dice, 'time field', concat(octal(dice.below(2 ** 31)))),
  }
  let extension = concat()
  if (path.length > 100 && dice.oneIn(2)) extension = longName(path)
  else if (path.length > 100 || dice.oneIn(4)) {
    const records = concat(record('hdrcharset', 'BINARY'), record('path', path), record('size', size))
    extension = member('pax', mangled(dice, 'records', records, false), { flag: 'x' })
    fields.size = 0
  }
  const block = dice.fault('wiped header', 3) ? END.subarray(512) : mangled(dice, 'header', header(fields))
  return { bytes: concat(mangled(dice, 'extension', extension), block, padded(content)), content }
}

export function generateArchive(seed: number) {
  const dice = new Dice(seed, [Infinity, 15, 40, 100][seed % 4])
  const parts: Uint8Array[] = []
  const expected = Array.from({ length: 1 + dice.small(12) }, (_, index) => {
    const isSparse = dice.oneIn(6)
    const letters = Array.from({ length: dice.small(isSparse ? 40 : 400) }, () =>
      dice.pick(...'ab =\n\xe9', '\xc3\xa9'),
    )
    const path = `${index}${letters.join('')}`
    if (dice.oneIn(10)) parts.push(mangled(dice, 'global header', pax({ comment: index }, 'g')))
    const { bytes, content } = (isSparse ? sparseMember : plainMember)(dice, path)
    parts.push(bytes)
    return { path, content }
  })
  const whole = concat(...parts, END.subarray(dice.pick(0, 0, 512, 1024)))
  const archive = dice.fault('cut') ? whole.subarray(0, dice.below(whole.length)) : whole
  return { archive, expected, faults: dice.faults }
}

/** How many members the programs list, if both succeed and agree on how each name starts. */
function agreedCount(archive: Uint8Array) {
  const [first, second] = TAR_PROGRAMS.map((program) => {
    const { status, stdout } = runTar(program, ['-tf', '-'], archive)
    return status === 0 ? latin1(stdout).match(/^./gm)?.join('') : undefined
  })
  return first === second ? first?.length : undefined
}

/** Returns the kind of outcome, or throws what is wrong with it. */
function judge(seed: number, { archive, expected, faults }: ReturnType<typeof generateArchive>) {
  const { members, error } = parse([archive])
  const inPieces = parse(cutRandomly(archive, seed, [40, 700, 5000][seed % 3]))
  assert.deepEqual(
    [inPieces.members, inPieces.error?.message],
    [members, error?.message],
    'cuts change the result',
  )
  assert.ok(
    members.every(({ isWhole, length, size }) => (isWhole ? length === size : error && length <= size)),
    'a content has the wrong length',
  )
  if (faults.length === 0) {
    assert.ifError(error)
    const found = members.map(({ path, content }) => ({ path: latin1(encodeName(path)), content }))
    assert.deepEqual(found, expected, 'the members are not those that the generator wrote')
    return 'tar read'
  }
  if (error) {
    if (error.code !== 'TAR_DATA_ERROR') throw error
    assert.ok(members.length === 0 || error.member !== undefined, 'the error names no member')
    return error.code
  }
  // Only a fault that has changed the count is worth two processes.
  const count = members.length === expected.length ? undefined : agreedCount(archive)
  assert.ok(
    members.length >= (count ?? 0),
    `GNU tar and bsdtar list ${count} members, and we ${members.length}`,
  )
  return 'tar read despite faults'
}

/** Counts the outcomes in `tally`, and returns a line for each archive that shows a fault of ours. */
export function checkArchives(seeds: number[], tally: Record<string, number> = {}) {
  return seeds.flatMap((seed) => {
    const sample = generateArchive(seed)
    try {
      const outcome = judge(seed, sample)
      tally[outcome] = (tally[outcome] ?? 0) + 1
      return []
    } catch (error) {
      return [`archive ${seed} (${sample.faults.join('; ')}): ${error}`]
    }
  })
}
