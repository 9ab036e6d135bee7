// Repairs a log and appends to it until it is killed. It prints the name of each record whose flush has been written.
//   node test/programs/log-writer.js FILE NAME
import { randomBytes, randomInt } from 'node:crypto'
import { openSync, writeSync } from 'node:fs'
import { createXzCompressor } from 'xz-streams'
import { repairFile } from 'xz-streams/fs'

const [path, name] = process.argv.slice(2)
const file = openSync(path, 'a')
writeSync(1, 'started\n')
await repairFile(path)

// Small chunks take many writes, so that a kill often comes in the middle of a flush.
const compressor = createXzCompressor({ preset: 0, flushTimeout: 1, blockSize: 30_000, chunkSize: 50 })
let length = 0
compressor.on('data', (chunk) => (length += writeSync(file, chunk)))
for (let number = 0; ; number++) {
  compressor.write(`${name}.${number} ${randomBytes(randomInt(600)).toString('hex')} end\n`)
  await compressor.flush()
  while (length < compressor.bytesWritten) await new Promise(setImmediate)
  writeSync(1, `${name}.${number}\n`)
}
