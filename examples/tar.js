// Packs a folder into a .tar.xz, or extracts one.
//   node examples/tar.js create ARCHIVE FOLDER
//   node examples/tar.js extract ARCHIVE FOLDER
import { createReadStream, createWriteStream, mkdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import * as tar from 'tar'
import { createXzCompressor, createXzDecompressor } from 'xz-streams'

const [command, archive, cwd] = process.argv.slice(2)

if (command === 'create') {
  const compressor = createXzCompressor()
  // With more jobs, tar may never finish a folder that has hard links.
  await pipeline(tar.c({ cwd, strict: true, jobs: 1 }, ['.']), compressor, createWriteStream(archive))
  console.log(`Packed ${compressor.bytesRead} bytes of ${cwd} into ${compressor.bytesWritten} in ${archive}`)
} else if (command === 'extract') {
  mkdirSync(cwd, { recursive: true })
  const decompressor = createXzDecompressor()
  const extract = tar.x({ cwd, strict: true, sync: true })
  // Even with `strict`, tar skips members that it does not know, and overlooks a last write that is cut short.
  const members = new Map()
  extract.on('entry', ({ path, type, size }) => members.set(join(cwd, path), { type, size }))
  extract.on('ignoredEntry', ({ path }) => extract.abort(new Error(`tar cannot extract ${path}`)))
  await pipeline(createReadStream(archive), decompressor, extract)
  for (const [path, { type, size }] of members) {
    if (type === 'File' && statSync(path).size !== size) throw new Error(`${path} was cut short`)
  }
  console.log(`Extracted ${decompressor.bytesWritten} bytes into ${cwd}`)
} else {
  console.error('Usage: node examples/tar.js create|extract ARCHIVE FOLDER')
  process.exitCode = 1
}
