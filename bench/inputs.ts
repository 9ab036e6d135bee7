// The files that the jobs work on.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, mkdtempSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { makeCorpus, makeOnce, outputOf } from './corpus.js'
import { noise } from './noise.js'
import { Archive, PACKAGES } from './tar/archives.js'
import { generate, writeVaried } from './varied/write.js'

export interface Input {
  plain: string
  /** For decoding. */
  packed?: string
  /** For the tables, where the file's name does not tell enough. */
  title?: string
}

export interface Selection {
  /** The user's files, in place of the corpus and the tarballs. */
  files: string[]
  /** Only files whose names match. */
  match: RegExp
  /** Only this much of each file. */
  maxLength: number
  seed?: string
}

/** These are kept between runs. */
const CORPUS_FOLDER = join(tmpdir(), 'xz-streams-corpus')
const PACKED_FOLDER = join(tmpdir(), 'xz-streams-packed')

/** The ways in which xz cuts a file. Any thread count above 1 makes it put sizes in the block headers. */
const CUTS = {
  'one block': ['-T1'],
  "xz's default blocks": ['-T2'],
  'blocks of 8 MiB': ['-T2', '--block-size=8MiB'],
  'blocks of 1 KiB': ['-T2', '--block-size=1KiB'],
}
export type Cut = keyof typeof CUTS

/** Runs of one byte each, from 64 bytes to 16 KiB long. */
function longRuns(length: number): Buffer {
  const bytes = Buffer.alloc(length)
  const choices = noise(2 * Math.ceil(length / 64))
  for (let at = 0, run = 0; at < length; run++) {
    const end = Math.min(at + 64 * (1 + choices[2 * run]), length)
    bytes.fill(choices[2 * run + 1], at, end)
    at = end
  }
  return bytes
}

/** Each makes a file from the length for a log. The others are longer, as they take so little time. */
const COMPRESSIBLE: Record<string, (logLength: number, seed: string) => Buffer> = {
  'json-log': (logLength, seed) => generate('json-log', logLength, seed),
  'access-log': (logLength, seed) => generate('access-log', logLength, seed),
  'repeated-line': (logLength) =>
    Buffer.alloc(4 * logLength, 'WARN pool: no connection is free, trying again\n'),
  'long-runs': (logLength) => longRuns(4 * logLength),
  zeros: (logLength) => Buffer.alloc(4 * logLength),
}

const sharedScript = (name: string): string => fileURLToPath(new URL(`../../shared/${name}`, import.meta.url))

function makeRecords(folder: string): string[] {
  const maker = sharedScript('make-records')
  if (!existsSync(maker)) {
    console.log('../shared/make-records is missing, so the varied data lacks its three files.\n')
    return []
  }
  execFileSync(maker, [folder])
  return ['offsets', 'readings', 'events'].map((name) => join(folder, name))
}

/** Makes files when a job first asks for them, inside `folder`. */
export class Inputs {
  private corpusFiles?: string[]
  private variedFiles?: string[]
  /** By the path of the plain tar. */
  private readonly archives = new Map<string, Archive>()

  constructor(
    readonly folder: string,
    private readonly selection: Selection,
  ) {}

  corpus(): string[] {
    const { files } = this.selection
    return (this.corpusFiles ??= this.select(files.length > 0 ? files : makeCorpus(CORPUS_FOLDER)))
  }

  varied(): string[] {
    const folder = join(this.folder, 'varied')
    return (this.variedFiles ??= this.select([
      ...writeVaried(folder, this.selection.seed),
      ...makeRecords(folder),
    ]))
  }

  /** Real tarballs of over 100 MB. */
  tarballs(): string[] {
    if (this.selection.files.length > 0) return this.corpus()
    return this.matching(PACKAGES).map((name) => {
      const archive = new Archive(name, this.folder)
      this.archives.set(archive.plain(), archive)
      return this.head(archive.plain(), this.selection.maxLength)
    })
  }

  compressible(logLength: number): string[] {
    const { maxLength, seed = '1' } = this.selection
    return this.matching(Object.keys(COMPRESSIBLE)).map((name) =>
      this.write(name, COMPRESSIBLE[name](Math.min(logLength, maxLength), seed)),
    )
  }

  /** The files of the corpus as one. */
  joined(): string {
    return this.save('corpus', Buffer.concat(this.corpus().map((file) => readFileSync(file))))
  }

  /** Equal parts from the middle of each file of the corpus. */
  excerpts(length: number): Buffer {
    const files = this.corpus()
    const parts = files.map((file) => {
      const bytes = readFileSync(file)
      return bytes.subarray(bytes.length >> 1).subarray(0, length / files.length)
    })
    return Buffer.concat(parts)
  }

  write(name: string, bytes: Uint8Array): string {
    return this.save(name, bytes.subarray(0, this.selection.maxLength))
  }

  /** The file's first `length` bytes, under the same name. */
  head(file: string, length: number): string {
    if (statSync(file).size <= length) return file
    return this.save(basename(file), readFileSync(file).subarray(0, length))
  }

  /** With what xz makes of it at preset 6. For one block, FILE.xz serves if it is there. */
  withPacked(plain: string, cut: Cut = 'one block'): Input {
    const megabytes = (statSync(plain).size / 1e6).toFixed(0)
    const title = `${basename(plain)}, ${megabytes} MB in ${cut}`
    return { plain, packed: this.packed(plain, cut, title), title }
  }

  private packed(plain: string, cut: Cut, title: string): string {
    const archive = this.archives.get(plain)
    if (archive && cut === 'one block') return archive.packed('one block')
    if (archive && cut === "xz's default blocks") return archive.packed('several blocks')
    if (cut === 'one block' && existsSync(`${plain}.xz`)) return `${plain}.xz`
    const digest = createHash('sha256').update(readFileSync(plain)).update(CUTS[cut].join()).digest('hex')
    const path = join(PACKED_FOLDER, `${digest}.xz`)
    mkdirSync(PACKED_FOLDER, { recursive: true })
    makeOnce(path, (scratch) => {
      console.error(`Compressing ${title}`)
      return outputOf(scratch, 'xz', ['-6c', ...CUTS[cut], plain])
    })
    return path
  }

  private matching(files: string[]): string[] {
    const { match } = this.selection
    const matching = files.filter((file) => match.test(basename(file)))
    if (matching.length === 0) throw new Error(`No file's name matches ${match}`)
    return matching
  }

  private select(files: string[]): string[] {
    return this.matching(files).map((file) => this.head(file, this.selection.maxLength))
  }

  private save(name: string, bytes: Uint8Array): string {
    const path = join(mkdtempSync(join(this.folder, 'input-')), name)
    writeFileSync(path, bytes)
    return path
  }
}
