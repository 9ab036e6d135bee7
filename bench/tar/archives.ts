// The archives that the tar jobs work on. They are slow to compress, so they are kept between runs.
import { createHash } from 'node:crypto'
import { mkdirSync, mkdtempSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { debianTar, makeOnce, outputOf } from '../corpus.js'
import { MIB } from '../jobs.js'
import { describeTree, extractWithGnuTar, type Tree } from './trees.js'

/** Many small files, and a few large ones. */
export const PACKAGES = ['golang-1.19-src', 'libllvm14']
export const LAYOUTS = ['one block', 'several blocks'] as const
export type Layout = (typeof LAYOUTS)[number]

const CACHE = join(tmpdir(), 'xz-streams-tars')
/** What xz chooses at preset 6. Smaller archives get smaller blocks, so that they have several too. */
const USUAL_BLOCK_SIZE = 24 * MIB
const FEWEST_BLOCKS = 4

export interface Unpacked {
  folder: string
  tree: Tree
}

/** Returns the path of the plain tar of a Debian package, or of a folder if `origin` has a slash. */
function plainTar(origin: string): string {
  mkdirSync(CACHE, { recursive: true })
  if (!origin.includes('/')) {
    const path = join(CACHE, `${origin}.tar`)
    makeOnce(path, (scratch) => debianTar(origin, scratch))
    return path
  }
  // A folder may have changed since the last run, so its contents name the file.
  const bytes = outputOf(origin, 'tar', ['-c', '--sort=name', '.'])
  const path = join(CACHE, `${createHash('sha256').update(bytes).digest('hex')}.tar`)
  makeOnce(path, () => bytes)
  return path
}

/** Makes each of its forms when a job first asks for it. */
export class Archive {
  readonly name: string
  private plainPath?: string
  private unpackedForm?: Unpacked

  constructor(
    private readonly origin: string,
    private readonly scratch: string,
  ) {
    this.name = basename(origin)
  }

  plain(): string {
    return (this.plainPath ??= plainTar(this.origin))
  }

  packed(layout: Layout): string {
    const path = `${this.plain()}.${layout.replace(' ', '-')}.xz`
    const blockSize = Math.min(USUAL_BLOCK_SIZE, Math.ceil(statSync(this.plain()).size / FEWEST_BLOCKS))
    const flags = layout === 'one block' ? ['-T1'] : ['-T2', `--block-size=${blockSize}`]
    makeOnce(path, () => {
      console.error(`Compressing ${this.name} into ${layout}`)
      return outputOf(CACHE, 'xz', ['-6c', ...flags, this.plain()])
    })
    return path
  }

  /** What GNU tar makes of it. */
  unpacked(): Unpacked {
    if (this.unpackedForm) return this.unpackedForm
    const folder = mkdtempSync(join(this.scratch, 'tree-'))
    extractWithGnuTar(this.plain(), folder)
    return (this.unpackedForm = { folder, tree: describeTree(folder) })
  }
}
