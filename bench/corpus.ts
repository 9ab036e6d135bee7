// Makes the benchmark's corpus: five real files of 16 MiB, cut from packages of Debian 12, each also as NAME.xz.
// It needs apt with its package lists, and xz. Files that are there already are kept.
//   npx tsx bench/corpus.ts FOLDER
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { gunzipSync } from 'node:zlib'

const MIB = 1 << 20
const LENGTH = 16 * MIB

interface Origin {
  debianPackage: string
  /** A gzipped file in the package. Without it, the cut is from the tar archive of all its files. */
  member?: string
  start: number
}

const ORIGINS: Record<string, Origin> = {
  text: { debianPackage: 'dict-gcide', member: './usr/share/dictd/gcide.dict.dz', start: 0 },
  source: { debianPackage: 'golang-1.19-src', start: 16 * MIB },
  xml: { debianPackage: 'unicode-cldr-core', start: 96 * MIB },
  code: { debianPackage: 'libllvm14', start: 20 * MIB },
  numeric: { debianPackage: 'proj-data', start: 0 },
}

export function outputOf(cwd: string, program: string, args: string[], input?: Buffer): Buffer {
  return execFileSync(program, args, { cwd, input, maxBuffer: Infinity })
}

/** The tar archive of all the files of a package. `scratch` is an empty folder. */
export function debianTar(debianPackage: string, scratch: string): Buffer {
  console.error(`Downloading ${debianPackage}`)
  outputOf(scratch, 'apt-get', ['-qq', 'download', debianPackage])
  return outputOf(scratch, 'dpkg-deb', ['--fsys-tarfile', ...readdirSync(scratch)])
}

function download({ debianPackage, member, start }: Origin, scratch: string): Buffer {
  const archive = debianTar(debianPackage, scratch)
  const whole = member ? gunzipSync(outputOf(scratch, 'tar', ['-xO', member], archive)) : archive
  if (whole.length < start + LENGTH) throw new Error(`${debianPackage} is too small for the corpus`)
  return whole.subarray(start, start + LENGTH)
}

/** The file appears whole or not at all, so an interrupted run can be repeated. */
export function makeOnce(path: string, contents: (scratch: string) => Buffer): void {
  if (existsSync(path)) return
  const scratch = mkdtempSync(`${path}-`)
  try {
    writeFileSync(join(scratch, 'file'), contents(scratch))
    renameSync(join(scratch, 'file'), path)
  } finally {
    rmSync(scratch, { recursive: true })
  }
}

/** Returns the paths of the five plain files. */
export function makeCorpus(folder: string): string[] {
  mkdirSync(folder, { recursive: true })
  return Object.entries(ORIGINS).map(([name, origin]) => {
    const path = resolve(folder, name)
    makeOnce(path, (scratch) => download(origin, scratch))
    makeOnce(`${path}.xz`, () => outputOf(folder, 'xz', ['-6', '-T1', '-c', path]))
    return path
  })
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  if (process.argv.length !== 3) throw new Error('Usage: npx tsx bench/corpus.ts FOLDER')
  console.log(makeCorpus(process.argv[2]).join('\n'))
}
