// Decompresses a file behind a progress bar, whose total comes from the file's index.
//   node examples/progress.js FILE.xz TARGET
import { decompressFile, openXzFile } from 'xz-streams/fs'

const WIDTH = 30
const [from, to] = process.argv.slice(2)

const file = await openXzFile(from)
const total = file.size
await file.close()

let shown
function draw({ bytesWritten }) {
  const share = total === 0 ? 1 : bytesWritten / total
  const percent = Math.floor(100 * share)
  if (percent === shown) return
  shown = percent
  const bar = '#'.repeat(Math.floor(WIDTH * share)).padEnd(WIDTH)
  process.stdout.write(`\r[${bar}] ${percent}% ${bytesWritten} of ${total} bytes`)
}

await decompressFile(from, to, { onProgress: draw, maxOutputLength: total })
process.stdout.write('\n')
