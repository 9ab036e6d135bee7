// Writes a compressed log and follows it at the same time. With flushTimeout, each line can be read within
// 50 ms of being written; without it, the lines would stay inside the compressor until the end.
//   node examples/live-log.js FILE
import { createWriteStream } from 'node:fs'
import { createInterface } from 'node:readline'
import { createXzCompressor, createXzDecompressor } from 'xz-streams'

const log = createXzCompressor({ flushTimeout: 50 })
log.pipe(createWriteStream(process.argv[2]))
const lines = createInterface({ input: log.pipe(createXzDecompressor()) })

// Each event is logged only after the one before it has come back out.
let count = 1
log.write('event 1\n')
for await (const line of lines) {
  console.log(`read back: ${line}`)
  if (++count <= 5) log.write(`event ${count}\n`)
  else log.end()
}
