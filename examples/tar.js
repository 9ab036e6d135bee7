// Packs a folder into a .tar.xz, or extracts one.
//   node examples/tar.js create ARCHIVE FOLDER
//   node examples/tar.js extract ARCHIVE FOLDER
import { createReadStream, createWriteStream, mkdirSync } from 'node:fs'
import { pipeline } from 'node:stream/promises'
import * as tar from 'tar'
import { createXzCompressor, createXzDecompressor } from 'xz-streams'

const [command, archive, cwd] = process.argv.slice(2)

if (command === 'create') {
  const compressor = createXzCompressor()
  await pipeline(tar.c({ cwd }, ['.']), compressor, createWriteStream(archive))
  console.log(`Packed ${compressor.bytesRead} bytes of ${cwd} into ${compressor.bytesWritten} in ${archive}`)
} else if (command === 'extract') {
  mkdirSync(cwd, { recursive: true })
  const decompressor = createXzDecompressor()
  await pipeline(createReadStream(archive), decompressor, tar.x({ cwd }))
  console.log(`Extracted ${decompressor.bytesWritten} bytes into ${cwd}`)
} else {
  console.error('Usage: node examples/tar.js create|extract ARCHIVE FOLDER')
  process.exitCode = 1
}
