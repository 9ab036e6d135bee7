import { XzError } from '../errors.js'
import { Lifetime } from '../pump/waiting.js'
import { encodeName, quoteName } from '../names.js'
import { NO_BYTES } from '../stage.js'
import { refuseCallback, requireGlobal } from '../validate.js'
import {
  ArchiveReader,
  archiveSettings,
  readArchiveOptions,
  type ArchiveSettings,
  type ReadTarOptions,
} from './archive-reader.js'
import { type Member, memberError, type TarEntryType } from './member.js'
import { keepErrors, openInput, type TarSource } from './sources.js'

type Bytes = Uint8Array<ArrayBuffer>

/** What the headers say of a member of a tar archive. */
export interface TarEntryInfo {
  /**
   * The name as the archive has it: it may start with `/`, hold `..`, or end in a slash. Each byte that is not
   * UTF-8 is a lone surrogate from U+DC80 to U+DCFF, so different names stay different.
   */
  readonly path: string
  /** The bytes of `path`. */
  readonly pathBytes: Uint8Array<ArrayBuffer>
  /** What kind of file it is. */
  readonly type: TarEntryType
  /** The length of a file's content, holes included. It is 0 for the other types. */
  readonly size: number
  /** The permissions, with the setuid, setgid and sticky bits. */
  readonly mode: number
  /** When the content was last changed. */
  readonly mtime: Date
  /** For a symbolic link, its text. For a hard link, the path of an earlier member. */
  readonly linkTarget: string | undefined
  /** The bytes of `linkTarget`. */
  readonly linkTargetBytes: Uint8Array<ArrayBuffer> | undefined
  /** The owner's number. */
  readonly uid: number
  /** The group's number. */
  readonly gid: number
  /** The owner's name, which may be empty. */
  readonly uname: string
  /** The group's name, which may be empty. */
  readonly gname: string
  /** The major number of a device, and otherwise 0. */
  readonly deviceMajor: number
  /** The minor number of a device, and otherwise 0. */
  readonly deviceMinor: number
  /** The pax records that hold for the member, global ones included. Values are strings as `path` is. */
  readonly pax: Readonly<Record<string, string>>
}

/** A member of an archive that is being read. Its content can be read once, before the next entry is asked for. */
export interface TarEntry extends TarEntryInfo {
  /** The content, in chunks that are yours to keep. Holes read as zeros. */
  stream(): ReadableStream<Uint8Array<ArrayBuffer>>
  /** The whole content. */
  bytes(): Promise<Uint8Array<ArrayBuffer>>
  /** The whole content, decoded as UTF-8. */
  text(): Promise<string>
}

/**
 * Reads the entries of a .tar.xz in order. Content that is not read is skipped. The iteration ends only after the
 * last check has passed, so until then an entry may come from damaged data. Leaving it early cancels the source.
 *
 * @throws `LZMA_OPTIONS_ERROR` for a bad option. Every other error comes from the iteration.
 */
export function readTar(source: TarSource, options?: ReadTarOptions): AsyncIterableIterator<TarEntry>
export function readTar(
  source: TarSource,
  options: ReadTarOptions = {},
  callback?: unknown,
): AsyncIterableIterator<TarEntry> {
  refuseCallback(callback)
  const settings = archiveSettings(readArchiveOptions(options))
  keepErrors(source)
  return readEntries(source, settings)
}

async function* readEntries(source: TarSource, settings: ArchiveSettings): AsyncGenerator<TarEntry, void> {
  const { plan, http } = settings
  const lifetime = new Lifetime(plan.signal)
  try {
    const reader = new ArchiveReader(
      await openInput(source, http, lifetime.signal),
      settings,
      lifetime.signal,
    )
    for (let event; (event = await reader.next()).kind !== 'archive-end';) {
      if (event.kind !== 'member') continue
      const content = new Content(reader, event.member, plan.chunkSize)
      try {
        yield Object.assign(describe(event.member), {
          stream: () => content.stream(),
          bytes: () => content.bytes(),
          text: () => content.text(),
        })
      } finally {
        await content.leave()
      }
    }
  } finally {
    lifetime.end()
    plan.engine.close()
  }
}

/** @internal A plain object, so that `{ ...entry, path }` is an entry too. */
export function describe({ mtime, linkTarget, pax, ...fields }: Member): TarEntryInfo {
  const isLink = fields.type.endsWith('link')
  return {
    ...fields,
    mtime: new Date(mtime),
    linkTarget: isLink ? linkTarget : undefined,
    pax: Object.fromEntries(pax),
    get pathBytes(): Bytes {
      return encodeName(fields.path)
    },
    get linkTargetBytes(): Bytes | undefined {
      return isLink ? encodeName(linkTarget) : undefined
    },
  }
}

/** The content of one member. It borrows the archive's reader until `leave`. */
class Content {
  /** `stream` and `bytes` go from 'unread' to 'taken', and `leave` goes to 'left'. */
  private state: 'unread' | 'taken' | 'left' = 'unread'
  private position: number = 0
  /** What is left of the latest event: its bytes, or the length of its hole. */
  private data: Uint8Array = NO_BYTES
  private holeLength: number = 0
  /** The latest read. It never rejects. */
  private reading: Promise<unknown> | undefined

  constructor(
    private readonly reader: ArchiveReader,
    private readonly member: Member,
    private readonly chunkSize: number,
  ) {}

  stream(): ReadableStream<Bytes> {
    requireGlobal('ReadableStream')
    this.take()
    const pull = async (controller: ReadableStreamDefaultController<Bytes>): Promise<void> => {
      const length = Math.min(this.chunkSize, this.member.size - this.position)
      if (length > 0) {
        if (this.state === 'left') throw this.tooLate()
        controller.enqueue(await this.read(length))
      }
      if (this.position === this.member.size) controller.close()
    }
    return new ReadableStream<Bytes>({ pull }, { highWaterMark: 0 })
  }

  async bytes(): Promise<Bytes> {
    this.take()
    return this.read(this.member.size)
  }

  async text(): Promise<string> {
    requireGlobal('TextDecoder')
    const bytes = await this.bytes()
    return this.ifItFits(() => new TextDecoder().decode(bytes))
  }

  /** A read that is under way goes on to its end, so `return entry.text()` works inside a loop. */
  leave(): Promise<unknown> | undefined {
    this.state = 'left'
    return this.reading
  }

  /** An empty content needs nothing of the archive, so it can be had at any time. */
  private take(): void {
    if (this.member.size === 0) return
    if (this.state === 'left') throw this.tooLate()
    if (this.state === 'taken')
      throw memberError('LZMA_PROG_ERROR', this.member.path, 'can be read only once')
    this.state = 'taken'
  }

  private read(length: number): Promise<Bytes> {
    const result = this.fill(this.ifItFits(() => new Uint8Array(length)))
    this.reading = result.catch(() => {})
    return result
  }

  private async fill(bytes: Bytes): Promise<Bytes> {
    // A hole takes no event, so a long one would otherwise never let the event loop turn.
    if (this.holeLength > 0) await this.reader.takeTurn()
    for (let filled = 0; filled < bytes.length;) {
      if (this.data.length === 0 && this.holeLength === 0) {
        const event = await this.reader.next()
        if (event.kind === 'data') this.data = event.bytes
        else if (event.kind === 'hole') this.holeLength = event.length
      }
      const count = Math.min(bytes.length - filled, this.data.length || this.holeLength)
      if (this.holeLength > 0) this.holeLength -= count
      else {
        bytes.set(this.data.subarray(0, count), filled)
        this.data = this.data.subarray(count)
      }
      filled += count
    }
    this.position += bytes.length
    return bytes
  }

  private ifItFits<T>(allocate: () => T): T {
    try {
      return allocate()
    } catch (cause) {
      const { path, size } = this.member
      const message = `The member ${quoteName(path)} of ${size} bytes is too large to hold; read it with stream()`
      throw new XzError('LZMA_MEM_ERROR', message, { member: path, cause })
    }
  }

  private tooLate(): XzError {
    const predicate = 'must be read before the loop over the entries goes on or ends'
    return memberError('LZMA_PROG_ERROR', this.member.path, predicate)
  }
}
