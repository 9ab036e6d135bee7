// Compresses a file with a chain of pipe() calls, or decompresses one whose name ends in .xz.
//   node examples/pipe.js FROM TO
import { createReadStream, createWriteStream } from 'node:fs'
import { createXzCompressor, createXzDecompressor } from 'xz-streams'

const [from, to] = process.argv.slice(2)
const transform = from.endsWith('.xz') ? createXzDecompressor() : createXzCompressor({ preset: 6 })

// pipe() does not pass errors on, so each stream needs a listener. pipeline() does that for you.
function fail(error) {
  console.error(error.message)
  process.exitCode = 1
}

createReadStream(from)
  .on('error', fail)
  .pipe(transform)
  .on('error', fail)
  .pipe(createWriteStream(to))
  .on('error', fail)
  .on('finish', () => console.log(`${transform.bytesRead} bytes in, ${transform.bytesWritten} bytes out`))
