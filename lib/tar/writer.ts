// Writes members as ustar, with a pax header before those that need one. It does no I/O.
import { encodeName, isUtf8 } from '../names.js'
import * as header from './header.js'
import { BLOCK_SIZE, type Field, paddingOf } from './header.js'
import { type Member, memberError } from './member.js'
import { formatPax, isTooLong, MAX_PAX_LENGTH, type PaxRecord } from './pax.js'

const SLASH = 0x2f
const END_MARKER_LENGTH = 2 * BLOCK_SIZE
/** The name under which a program that knows no pax extracts the records. */
const PAX_HEADER_NAME = 'PaxHeader'
/** Records that tell how a member was stored. A member's fields take their place. */
const STRUCTURAL_KEYWORD = /^(path|linkpath|size|mtime|[ug]id|[ug]name|hdrcharset|GNU\.sparse\..*)$/

/** A member, and for a file the chunks of its content. Those must add up to its size. */
export interface MemberToWrite {
  member: Member
  content?: Iterable<Uint8Array> | AsyncIterable<Uint8Array>
}

/** The bytes of an archive. It asks for the next chunk or member only when the last has been taken. */
export async function* tarChunks(members: AsyncIterable<MemberToWrite>): AsyncGenerator<Uint8Array, void> {
  let padding = 0
  for await (const { member, content } of members) {
    yield encodeHeaders(member, padding)
    if (content) yield* content
    padding = paddingOf(member.size)
  }
  yield new Uint8Array(padding + END_MARKER_LENGTH)
}

/** All the headers of `member`, after `padding` zeros that complete the one before it. */
function encodeHeaders(member: Member, padding: number): Uint8Array {
  const { path, linkTarget } = member
  if ([path, linkTarget, member.uname, member.gname].some(isTooLong)) {
    throw memberError('TAR_DATA_ERROR', path, 'has too long a name')
  }
  const own = new HeaderBlock()
  own.setPath(path)
  own.setText(header.LINK_NAME, 'linkpath', linkTarget)
  // These two must end in a zero byte.
  own.setText(header.UNAME, 'uname', member.uname, header.UNAME.length - 1)
  own.setText(header.GNAME, 'gname', member.gname, header.GNAME.length - 1)
  own.setNumbers(member)
  const block = own.finish(header.TYPE_FLAGS[member.type])

  const records = [
    ...own.overflow,
    ...[...member.pax].filter(([keyword]) => !STRUCTURAL_KEYWORD.test(keyword)),
  ]
  if (own.overflow.some(([, value]) => !isUtf8(value))) records.unshift(['hdrcharset', 'BINARY'])
  const pax = records.length > 0 ? formatPax(records) : undefined
  if (pax && pax.length > MAX_PAX_LENGTH)
    throw memberError('TAR_DATA_ERROR', path, 'has too long a pax header')
  const paxLength = pax ? BLOCK_SIZE + pax.length + paddingOf(pax.length) : 0
  const bytes = new Uint8Array(padding + paxLength + BLOCK_SIZE)
  if (pax) {
    bytes.set(paxHeader(pax.length), padding)
    bytes.set(pax, padding + BLOCK_SIZE)
  }
  bytes.set(block, padding + paxLength)
  return bytes
}

function paxHeader(size: number): Uint8Array {
  const block = new HeaderBlock()
  block.setPath(PAX_HEADER_NAME)
  block.setNumbers({ mode: 0o644, uid: 0, gid: 0, size, mtime: 0, deviceMajor: 0, deviceMinor: 0 })
  return block.finish('x')
}

/** One ustar header. A value that does not fit its field becomes a pax record. */
class HeaderBlock {
  readonly overflow: PaxRecord[] = []
  private readonly bytes: Uint8Array = new Uint8Array(BLOCK_SIZE)

  setPath(path: string): void {
    const bytes = encodeName(path)
    // The slash between prefix and name is not stored, and neither part may be empty.
    const slash = bytes.indexOf(SLASH, Math.max(1, bytes.length - header.NAME.length - 1))
    const canSplit = slash > 0 && slash <= header.PREFIX.length && slash < bytes.length - 1
    if (bytes.length <= header.NAME.length || !canSplit) return this.setText(header.NAME, 'path', path)
    this.bytes.set(bytes.subarray(0, slash), header.PREFIX.start)
    this.bytes.set(bytes.subarray(slash + 1), header.NAME.start)
  }

  setText(field: Field, keyword: string, text: string, room: number = field.length): void {
    if (text === '') return
    const bytes = encodeName(text)
    if (bytes.length > room) this.overflow.push([keyword, text])
    this.bytes.set(bytes.subarray(0, room), field.start)
  }

  setNumbers(
    member: Pick<Member, 'mode' | 'uid' | 'gid' | 'size' | 'mtime' | 'deviceMajor' | 'deviceMinor'>,
  ): void {
    this.setNumber(header.MODE, 'mode', member.mode)
    this.setNumber(header.UID, 'uid', member.uid)
    this.setNumber(header.GID, 'gid', member.gid)
    this.setNumber(header.SIZE, 'size', member.size)
    // A fraction of a second would cost each member a pax header.
    this.setNumber(header.MTIME, 'mtime', Math.floor(member.mtime / 1000))
    this.setNumber(header.DEVICE_MAJOR, 'SCHILY.devmajor', member.deviceMajor)
    this.setNumber(header.DEVICE_MINOR, 'SCHILY.devminor', member.deviceMinor)
  }

  finish(flag: string): Uint8Array {
    const { bytes } = this
    const { start, length } = header.CHECKSUM
    bytes[header.FLAG_POSITION] = flag.charCodeAt(0)
    bytes.set(header.USTAR_MAGIC, header.MAGIC_POSITION)
    this.setAscii(start, `${octal(header.checksumOf(bytes), length - 2)}\0 `)
    return bytes
  }

  private setNumber({ start, length }: Field, keyword: string, value: number): void {
    const digitCount = length - 1
    const fits = value >= 0 && value < 8 ** digitCount
    if (!fits) this.overflow.push([keyword, String(value)])
    this.setAscii(start, octal(fits ? value : 0, digitCount))
  }

  private setAscii(start: number, text: string): void {
    for (let at = 0; at < text.length; at++) this.bytes[start + at] = text.charCodeAt(at)
  }
}

function octal(value: number, digitCount: number): string {
  return value.toString(8).padStart(digitCount, '0')
}
