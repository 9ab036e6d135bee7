// The files that the jobs work on.
import { execFileSync } from 'node:child_process'
import { existsSync, mkdtempSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { makeCorpus } from './corpus.js'
import { writeVaried } from './varied/write.js'

export interface Input {
  plain: string
  /** For decoding. */
  packed?: string
}

export interface Selection {
  /** The user's files, in place of the corpus. */
  files: string[]
  /** Only files whose names match. */
  match: RegExp
  /** Only this much of each file. */
  maxLength: number
  seed?: string
}

/** It is kept between runs. */
const CORPUS_FOLDER = join(tmpdir(), 'xz-streams-corpus')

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

  /** Uses FILE.xz if it is there, and makes one otherwise. */
  withPacked(plain: string): Input {
    if (existsSync(`${plain}.xz`)) return { plain, packed: `${plain}.xz` }
    const bytes = execFileSync('xz', ['-6c', '-T1', plain], { maxBuffer: Infinity })
    return { plain, packed: this.save(`${basename(plain)}.xz`, bytes) }
  }

  private select(files: string[]): string[] {
    const { match, maxLength } = this.selection
    const matching = files.filter((file) => match.test(basename(file)))
    if (matching.length === 0) throw new Error(`No file's name matches ${match}`)
    return matching.map((file) => this.head(file, maxLength))
  }

  private save(name: string, bytes: Uint8Array): string {
    const path = join(mkdtempSync(join(this.folder, 'input-')), name)
    writeFileSync(path, bytes)
    return path
  }
}
