// The data of a pax extension header is a list of records, each "LENGTH KEYWORD=VALUE\n". The length is decimal,
// and counts the bytes of the whole record. So a value may hold any bytes, newlines too.
import { decodeName, encodeName } from '../names.js'
import { isZero } from './header.js'
import { MAX_NAME_LENGTH, type Member, type PaxRecords, tarDataError } from './member.js'

export const MAX_PAX_LENGTH = 4 << 20

const SPACE = 0x20
const EQUALS = 0x3d
const NEWLINE = 0x0a

export type PaxRecord = [keyword: string, value: string]

/** The records in their order. A keyword may come more than once. */
export function parsePax(data: Uint8Array): PaxRecord[] {
  const records: PaxRecord[] = []
  // Some writers count padding into the size.
  for (let start = 0; start < data.length && !isZero(data.subarray(start));) {
    const space = data.indexOf(SPACE, start)
    const end = start + (space < 0 ? NaN : parseDecimal(decodeName(data.subarray(start, space))))
    const equals = data.indexOf(EQUALS, space)
    if (!(equals > space + 1 && equals < end && data[end - 1] === NEWLINE)) throw damagedRecord()
    const keyword = decodeName(data.subarray(space + 1, equals))
    if (keyword.includes('\0')) throw damagedRecord()
    records.push([keyword, decodeName(data.subarray(equals + 1, end - 1))])
    start = end
  }
  return records
}

export function formatPax(records: PaxRecord[]): Uint8Array {
  const format = ([keyword, value]: PaxRecord): string => {
    const rest = ` ${keyword}=${value}\n`
    const restLength = encodeName(rest).length
    // Counting its own digits may give the length one more of them.
    const digitCount = String(restLength + String(restLength).length).length
    return `${restLength + digitCount}${rest}`
  }
  return encodeName(records.map(format).join(''))
}

/** Lays `records` over `base`. An empty value cancels a record of `base`, and lets the header's own field count. */
export function mergePax(base: PaxRecords, records: PaxRecord[]): PaxRecords {
  if (records.length === 0) return base
  const merged = new Map(base)
  for (const [keyword, value] of records) {
    // For a vendor's keyword, such as that of an extended attribute, empty is a value like any other.
    if (value === '' && !keyword.includes('.')) merged.delete(keyword)
    else merged.set(keyword, value)
  }
  return merged
}

/** Lets the records of `member` override its fields. Its size is the parser's business. */
export function applyPax(member: Member): void {
  const { pax } = member
  member.path = paxName(pax, 'GNU.sparse.name') ?? paxName(pax, 'path') ?? member.path
  member.linkTarget = paxName(pax, 'linkpath') ?? member.linkTarget
  member.uname = paxName(pax, 'uname') ?? member.uname
  member.gname = paxName(pax, 'gname') ?? member.gname
  member.uid = paxNumber(pax, 'uid') ?? member.uid
  member.gid = paxNumber(pax, 'gid') ?? member.gid
  member.mtime = paxTime(pax, 'mtime') ?? member.mtime
}

export function paxNumber(pax: PaxRecords, keyword: string): number | undefined {
  const value = paxText(pax, keyword)
  const number = value === undefined ? undefined : parseDecimal(value)
  if (Number.isNaN(number)) throw tarDataError(`has an invalid pax record for ${keyword}`)
  return number
}

/** NaN for anything but the digits of a safe integer. */
export function parseDecimal(text: string): number {
  return /^\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : NaN
}

/** As in GNU tar and bsdtar, a zero byte ends a name or a number. */
function paxText(pax: PaxRecords, keyword: string): string | undefined {
  return pax.get(keyword)?.split('\0', 1)[0]
}

function paxName(pax: PaxRecords, keyword: string): string | undefined {
  const name = paxText(pax, keyword)
  if (name && isTooLong(name)) throw nameTooLong()
  return name
}

/** In milliseconds. As in GNU tar and bsdtar, what follows the number does not count. */
function paxTime(pax: PaxRecords, keyword: string): number | undefined {
  const value = pax.get(keyword)
  if (value === undefined) return undefined
  const seconds = /^-?\d+(\.\d{1,9})?/.exec(value)
  if (!seconds) throw tarDataError(`has an invalid pax record for ${keyword}`)
  // Multiplying would round a second time.
  return Number(`${seconds[0]}e3`)
}

/** No UTF-16 unit stands for more than three bytes, so a short name need not be encoded. */
export function isTooLong(name: string): boolean {
  return name.length * 3 > MAX_NAME_LENGTH && encodeName(name).length > MAX_NAME_LENGTH
}

function damagedRecord(): Error {
  return tarDataError('has a damaged pax record')
}

export function nameTooLong(): Error {
  return tarDataError(`has a name longer than the limit of ${MAX_NAME_LENGTH} bytes`)
}
