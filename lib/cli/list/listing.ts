// `--list` reads a file's indexes, and with `-vv` its block headers, but decodes no data. facts.ts gathers what there
// is to tell, and a `Layout` turns that into lines: for people (text-layouts.ts) or for programs (robot-layout.ts).
import { readSync } from 'node:fs'
import { memlimitError } from '../../errors.js'
import type { FileIndex } from '../../seek/file-index.js'
import { IndexReader } from '../../seek/index-reader.js'
import { InputFile } from '../files/input-file.js'
import { type InputName, STDIN } from '../files/names.js'
import type { Settings } from '../flags/settings.js'
import { mask } from '../../names.js'
import { writeStdout } from '../process.js'
import type { ReadAt } from './block-details.js'
import { addTotals, gatherFacts, type Layout, NO_TOTALS, type Totals } from './facts.js'
import { robotLayout } from './robot-layout.js'
import { briefLayout, verboseLayout } from './text-layouts.js'

const LINES_PER_WRITE = 500
const MAX_READ = 1 << 20

/** The mode `-l`: prints each file as it is added, and then the totals. */
export class Listing {
  private totals: Totals = NO_TOTALS
  private readonly layout: Layout

  constructor(private readonly settings: Settings) {
    const { format, robot, verbosity, operands, nameList } = settings
    if (format !== 'auto' && format !== 'xz') throw new Error('Only .xz files can be listed')
    if (robot) this.layout = robotLayout(verbosity)
    else if (verbosity < 1) this.layout = briefLayout()
    else this.layout = verboseLayout(verbosity, nameList ? undefined : operands.length)
  }

  async add(name: InputName): Promise<void> {
    if (name === STDIN) throw new Error('Listing needs a file by its name, as it starts from the end')
    const { verbosity, decompressLimit } = this.settings
    print(this.layout.heading?.(mask(name)) ?? [])
    const { fd, stats, reader } = new InputFile(name, 'regular')
    const read: ReadAt = (offset, length) => {
      const buffer = Buffer.alloc(length)
      return buffer.subarray(0, readSync(fd, buffer, 0, length, offset))
    }
    try {
      const index = await readIndex(read, stats.size, decompressLimit)
      const facts = gatherFacts(mask(name), index, verbosity > 1 ? read : undefined)
      const { streams, blocks } = facts.totals
      const needed = indexMemoryInXz(streams, blocks)
      if (needed > decompressLimit) throw memlimitError('The index', needed, decompressLimit)
      this.totals = addTotals(this.totals, facts.totals)
      print(this.layout.file(facts, this.totals.files))
    } finally {
      reader.close()
    }
  }

  finish(): void {
    print(this.layout.totals(this.totals))
  }
}

function readIndex(read: ReadAt, size: number, memlimit: number): Promise<FileIndex> {
  const readExactly = async (offset: number, length: number): Promise<Buffer> => {
    const bytes = read(offset, length)
    if (bytes.length < length) throw new Error('It became shorter while it was read')
    return bytes
  }
  const source = { size, maxRead: MAX_READ, read: readExactly }
  return new IndexReader(source, memlimit, new AbortController().signal).readAll()
}

/**
 * The least limit under which a 64-bit xz 5.8 lists such a file, found by trying limits. It is a little more than
 * the library needs, and the library lets a small index pass whatever the limit.
 */
function indexMemoryInXz(streams: number, blocks: number): number {
  return 112 + 296 * streams + 8288 * Math.ceil(blocks / 512)
}

function print(lines: Iterable<string>): void {
  const batch: string[] = []
  for (const line of lines) {
    if (batch.push(`${line}\n`) === LINES_PER_WRITE) writeStdout(batch.splice(0).join(''))
  }
  writeStdout(batch.join(''))
}
