// Turns the bytes of a tar archive into events, and does no I/O. It is written as straight-line code in a generator,
// which yields `undefined` when it has used up its input. So it can stop and go on at any byte. Data is passed on or
// skipped outside the generator, and a usual member starts no other one: that would cost more than all its parsing.
import { outputLimitError, XzError } from '../errors.js'
import { looksLike } from '../formats/common/looks-like.js'
import { quoteName } from '../names.js'
import { Buffers } from '../stage.js'
import * as header from './header.js'
import { BLOCK_SIZE, paddingOf, readNumber, readSize, readText } from './header.js'
import {
  MAX_NAME_LENGTH,
  type Member,
  NO_RECORDS,
  type PaxRecords,
  tarDataError,
  type TarEntryType,
} from './member.js'
import {
  applyPax,
  MAX_PAX_LENGTH,
  mergePax,
  nameTooLong,
  parsePax,
  paxNumber,
  type PaxRecord,
} from './pax.js'
import { isHeaderSparse, isPaxSparse, readHeaderMap, readPaxMap } from './sparse.js'

/** Every member gets a copy of the global records, so they are kept few. */
const MAX_GLOBAL_RECORDS = 256
const MAX_GLOBAL_LENGTH = 64 << 10
/** The range of a `Date`, in milliseconds. */
const MAX_TIME = 8.64e15

/** POSIX has any other flag read as a file. 'D' is a directory of an incremental dump, with a listing as its data. */
const TYPES: ReadonlyMap<string, TarEntryType> = /* @__PURE__ */ new Map([
  ...Object.entries(header.TYPE_FLAGS).map(([type, flag]) => [flag, type as TarEntryType] as const),
  ['D', 'directory'],
])

/** Each member is a 'member', then for a file its 'data' and 'hole's in order, and then a 'member-end'. */
export type TarEvent =
  | { kind: 'member'; member: Member }
  /** The bytes are a part of the input. */
  | { kind: 'data'; bytes: Uint8Array }
  | { kind: 'hole'; length: number }
  | { kind: 'member-end' }
  | { kind: 'archive-end' }

export interface TarRules {
  maxEntries: number
  /** It counts the archive's bytes and its holes. */
  maxOutputLength: number
  joinedArchives: 'error' | 'read' | 'ignore'
}

type Steps<Result = void> = Generator<TarEvent | typeof GO_ON | undefined, Result, void>
type Reading<Result> = Generator<undefined, Result, void>

/** What extension headers have said of the next member. */
interface Extensions {
  longName?: string
  longLink?: string
  records?: PaxRecord[]
}

/** The flags of headers that are no member. */
const EXTENSION_FLAGS = 'LKxXgVA'

/** What the generator yields when it has neither an event nor a need for input. */
const GO_ON = 'go on'
const NO_EXTENSIONS: Extensions = {}
const MEMBER_END: TarEvent = { kind: 'member-end' }
const ARCHIVE_END: TarEvent = { kind: 'archive-end' }

export class TarParser {
  private readonly io: Buffers = new Buffers()
  private readonly steps: Steps = this.parseArchive()
  private isLastInput: boolean = false
  /** The length of all input before that in `io`. */
  private inputBase: number = 0
  /** The generator sets these two before it yields. It goes on once so many bytes are passed on, and then skipped. */
  private dataLeft: number = 0
  private skipLeft: number = 0
  private failure: XzError | undefined
  private globalRecords: PaxRecords = NO_RECORDS
  private extensions: Extensions | undefined
  private memberCount: number = 0
  private holeBytes: number = 0
  /** The path of the latest member. */
  private path: string | undefined
  /** Where the parser stands to that member. `parseArchive` goes to 'in' at its header, and to 'after' at its end. */
  private place: 'in' | 'after' = 'after'

  constructor(private readonly rules: TarRules) {}

  /** Gives more input, once `next` has asked for it. `undefined` says that there is no more. */
  write(input: Uint8Array | undefined): void {
    if (!input) return void (this.isLastInput = true)
    this.inputBase += this.io.inEnd
    this.io.setInput(input)
  }

  /** The next event, or `undefined` for more input. 'archive-end' comes only after the last input. An error stays. */
  next(): TarEvent | undefined {
    if (this.failure) throw this.failure
    try {
      return this.advance()
    } catch (error) {
      throw (this.failure = this.locate(error as XzError))
    }
  }

  /** Adds to `error` which member the parser is in, or has last passed. */
  locate(error: XzError): XzError {
    if (this.path === undefined) return error
    error.message += `, ${this.place} the member ${quoteName(this.path)}`
    error.member = this.path
    return error
  }

  private get position(): number {
    return this.inputBase + this.io.inPos
  }

  private advance(): TarEvent | undefined {
    const { io } = this
    for (;;) {
      if (this.dataLeft + this.skipLeft === 0) {
        const { done, value } = this.steps.next()
        if (value !== GO_ON) return done ? ARCHIVE_END : value
      } else if (io.inputLeft === 0) {
        if (this.isLastInput) throw cutShort()
        return undefined
      } else if (this.dataLeft > 0) {
        const count = Math.min(this.dataLeft, io.inputLeft)
        this.dataLeft -= count
        return { kind: 'data', bytes: this.take(count)! }
      } else {
        const count = Math.min(this.skipLeft, io.inputLeft)
        this.skipLeft -= count
        io.inPos += count
      }
    }
  }

  /** The generator yields what this returns. */
  private pass(dataLength: number, skipLength: number): typeof GO_ON {
    this.dataLeft = dataLength
    this.skipLeft = skipLength
    return GO_ON
  }

  private *parseArchive(): Steps {
    let block: Uint8Array | undefined = yield* this.readUpTo(BLOCK_SIZE)
    if (block.length === 0) throw tarDataError('is empty')
    while (block) {
      if (!header.isHeader(block)) {
        // The end marker may be missing or cut short.
        if (!header.isZero(block)) throw this.notAHeader(block)
        if (this.extensions) throw tarDataError('ends before the member that an extension header describes')
        block = yield* this.findJoinedArchive()
        continue
      }
      const flag = String.fromCharCode(block[header.FLAG_POSITION])
      if (EXTENSION_FLAGS.includes(flag)) yield* this.parseExtension(block, flag)
      else {
        const records = this.extensions?.records ?? []
        const member = this.describeMember(block, flag, records)
        const storedSize = storedSizeOf(member, block, flag)
        if (isSparse(member, block, flag)) yield* this.parseSparse(member, storedSize, block, flag, records)
        else {
          const size = (member.size = member.type === 'file' ? storedSize : 0)
          this.countMember(storedSize, 0)
          yield { kind: 'member', member }
          yield this.pass(size, storedSize - size + paddingOf(storedSize))
        }
        this.place = 'after'
        yield MEMBER_END
      }
      block = this.take(BLOCK_SIZE) ?? (yield* this.readUpTo(BLOCK_SIZE))
    }
    while (yield* this.hasInput()) this.io.inPos = this.io.inEnd
  }

  /**
   * Looks for a header to go on with, after a block of zeros. tar programs stop at that block, and so drop what
   * follows without a word, even if it is a header that damage has wiped.
   */
  private *findJoinedArchive(): Reading<Uint8Array | undefined> {
    const { joinedArchives } = this.rules
    if (joinedArchives === 'ignore') return undefined
    const markerEnd = this.position + BLOCK_SIZE
    let junkOffset: number | undefined
    for (let block; (block = yield* this.readUpTo(BLOCK_SIZE)).length === BLOCK_SIZE;) {
      if (header.isZero(block)) continue
      if (header.isHeader(block)) {
        if (junkOffset !== undefined) throw tarDataError(`has a damaged header near byte ${junkOffset}`)
        if (joinedArchives === 'read') return block
        throw tarDataError(
          "has more members behind its end marker (set joinedArchives to 'read' or 'ignore')",
        )
      }
      junkOffset ??= this.position - BLOCK_SIZE
      // After a whole marker, old programs left whatever their buffer held, earlier headers too.
      if (junkOffset >= markerEnd && joinedArchives === 'error') break
    }
    return undefined
  }

  private notAHeader(block: Uint8Array): XzError {
    const offset = this.position - block.length
    if (offset > 0) {
      return tarDataError(
        `${block.length < BLOCK_SIZE ? 'is cut in a' : 'has a damaged'} header at byte ${offset}`,
      )
    }
    const kind = looksLike(block)
    const message = `The decompressed data does not start with a tar header${kind ? `: it looks like ${kind}` : ''}`
    return new XzError('TAR_DATA_ERROR', message)
  }

  /** `block` is valid only until more is read. */
  private *parseExtension(block: Uint8Array, flag: string): Steps {
    switch (flag) {
      case 'L':
        return void ((this.extensions ??= {}).longName = yield* this.readLongName(block))
      case 'K':
        return void ((this.extensions ??= {}).longLink = yield* this.readLongName(block))
      // The capital is Solaris's.
      case 'x':
      case 'X':
        return void ((this.extensions ??= {}).records = yield* this.readRecords(block))
      case 'g':
        return this.addGlobalRecords(yield* this.readRecords(block))
      // Neither 'V', a volume's label, nor 'A', an access list of Solaris, is a file.
      default: {
        const size = readSize(block, header.SIZE)
        if (flag === 'V') this.extensions = undefined
        yield this.pass(0, size + paddingOf(size))
      }
    }
  }

  private *readLongName(block: Uint8Array): Reading<string> {
    const length = readSize(block, header.SIZE)
    // The size counts a zero byte at the end.
    if (length > MAX_NAME_LENGTH + 1) throw nameTooLong()
    return readText(yield* this.read(length + paddingOf(length)), header.field('long name', 0, length))
  }

  private *readRecords(block: Uint8Array): Reading<PaxRecord[]> {
    const length = readSize(block, header.SIZE)
    if (length > MAX_PAX_LENGTH) {
      throw tarDataError(`has a pax header longer than the limit of ${MAX_PAX_LENGTH} bytes`)
    }
    return parsePax((yield* this.read(length + paddingOf(length))).subarray(0, length))
  }

  private addGlobalRecords(records: PaxRecord[]): void {
    this.globalRecords = mergePax(this.globalRecords, records)
    let length = 0
    for (const [keyword, value] of this.globalRecords) length += keyword.length + value.length
    if (this.globalRecords.size > MAX_GLOBAL_RECORDS || length > MAX_GLOBAL_LENGTH) {
      const limit = `${MAX_GLOBAL_RECORDS} records and ${MAX_GLOBAL_LENGTH} characters`
      throw tarDataError(`has global pax records beyond the limit of ${limit}`)
    }
  }

  private *parseSparse(
    member: Member,
    storedSize: number,
    block: Uint8Array,
    flag: string,
    records: PaxRecord[],
  ): Steps {
    const dialect = header.dialectOf(block)
    const readBlock = (): Reading<Uint8Array> => this.read(BLOCK_SIZE)
    const map = isHeaderSparse(flag, dialect)
      ? yield* readHeaderMap(block, dialect, readBlock)
      : yield* readPaxMap(member.pax, records, storedSize, readBlock)
    map.verify(storedSize)
    const { numbers, size } = map
    const dataSize = storedSize - map.ownLength
    member.size = size
    this.countMember(dataSize, size - dataSize)

    yield { kind: 'member', member }
    let end = 0
    for (let at = 0; at < numbers.length; at += 2) {
      if (numbers[at] > end) yield { kind: 'hole', length: numbers[at] - end }
      yield this.pass(numbers[at + 1], 0)
      end = numbers[at] + numbers[at + 1]
    }
    if (size > end) yield { kind: 'hole', length: size - end }
    yield this.pass(0, paddingOf(storedSize))
  }

  /** A pax record counts before a long name, and that before the header's own field. */
  private describeMember(block: Uint8Array, flag: string, records: PaxRecord[]): Member {
    const dialect = header.dialectOf(block)
    const { longName, longLink } = this.extensions ?? NO_EXTENSIONS
    this.extensions = undefined
    this.place = 'in'
    this.path = longName ?? header.pathOf(block, dialect)
    const type = TYPES.get(flag) ?? 'file'
    const hasNames = dialect !== 'v7'
    const isDevice = hasNames && type.endsWith('device')
    const member: Member = {
      path: this.path,
      type,
      size: 0,
      mode: readNumber(block, header.MODE) & 0o7777,
      mtime: header.readTime(block),
      linkTarget: longLink ?? readText(block, header.LINK_NAME),
      uid: readNumber(block, header.UID),
      gid: readNumber(block, header.GID),
      uname: hasNames ? readText(block, header.UNAME) : '',
      gname: hasNames ? readText(block, header.GNAME) : '',
      deviceMajor: isDevice ? readNumber(block, header.DEVICE_MAJOR) : 0,
      deviceMinor: isDevice ? readNumber(block, header.DEVICE_MINOR) : 0,
      pax: mergePax(this.globalRecords, records),
    }
    if (member.pax.size > 0) applyPax(member)
    this.path = member.path
    member.mtime = Math.max(-MAX_TIME, Math.min(member.mtime, MAX_TIME))
    if (!type.endsWith('link')) member.linkTarget = ''
    // Before there was a flag for directories, a slash marked them.
    if (type === 'file' && flag !== 'S' && member.path.endsWith('/')) member.type = 'directory'
    if (flag === 'M') throw tarDataError('goes on with a file from an earlier volume, which is not supported')
    if (member.path === '' && member.type !== 'directory') throw tarDataError('has a member without a name')
    return member
  }

  /** The limits are tested before a member is passed on, so that none of it is written in vain. */
  private countMember(dataSize: number, holeBytes: number): void {
    const { maxEntries, maxOutputLength } = this.rules
    if (++this.memberCount > maxEntries) {
      const message = `The archive has more members than the maxEntries of ${maxEntries}`
      throw new XzError('LZMA_OUTPUT_LIMIT_ERROR', message)
    }
    this.holeBytes += holeBytes
    if (this.position + dataSize + this.holeBytes > maxOutputLength) throw outputLimitError(maxOutputLength)
  }

  private *read(length: number): Reading<Uint8Array> {
    const bytes = yield* this.readUpTo(length)
    if (bytes.length < length) throw cutShort()
    return bytes
  }

  /** The next `length` bytes, if the input at hand has them. */
  private take(length: number): Uint8Array | undefined {
    const { io } = this
    return io.inputLeft >= length ? io.input.subarray(io.inPos, (io.inPos += length)) : undefined
  }

  /** Gives fewer bytes only at the end of the input. They are valid until the next read. */
  private *readUpTo(length: number): Reading<Uint8Array> {
    const { io } = this
    if (io.inputLeft >= length) return this.take(length)!
    const bytes = new Uint8Array(length)
    let filled = 0
    while (filled < length && (yield* this.hasInput())) filled += io.readInto(bytes, filled, length)
    return bytes.subarray(0, filled)
  }

  private *hasInput(): Reading<boolean> {
    while (this.io.inputLeft === 0 && !this.isLastInput) yield
    return this.io.inputLeft > 0
  }
}

function isSparse({ type, pax }: Member, block: Uint8Array, flag: string): boolean {
  return (
    isHeaderSparse(flag, header.dialectOf(block)) || (type === 'file' && pax.size > 0 && isPaxSparse(pax))
  )
}

/** How much data follows the header. Old programs put a size into the headers of links and directories too. */
function storedSizeOf({ type, pax }: Member, block: Uint8Array, flag: string): number {
  const size = paxNumber(pax, 'size')
  // pax lets a hard link repeat the data of its file.
  if (type === 'hardlink') return size ?? 0
  return type === 'file' || flag === 'D' ? (size ?? readSize(block, header.SIZE)) : 0
}

function cutShort(): XzError {
  return tarDataError('is cut short')
}
