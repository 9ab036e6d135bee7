// Prints the lines of a compressed text file with their numbers, in any encoding that TextDecoder knows.
//   node examples/lines.js FILE.xz [ENCODING]
import { once } from 'node:events'
import { openXzFile } from 'xz-streams/fs'

/** `chunks` is a Node or WHATWG stream of bytes. A character or a CR LF may span two chunks. */
async function* lines(chunks, encoding) {
  const decoder = new TextDecoder(encoding)
  let unfinished = ''
  for await (const chunk of chunks) {
    const parts = decoder.decode(chunk, { stream: true }).split('\n')
    parts[0] = unfinished + parts[0]
    unfinished = parts.pop()
    for (const line of parts) yield line.endsWith('\r') ? line.slice(0, -1) : line
  }
  unfinished += decoder.decode()
  if (unfinished) yield unfinished
}

const [path, encoding = 'utf-8'] = process.argv.slice(2)
const file = await openXzFile(path)
try {
  let number = 0
  for await (const line of lines(file.stream(), encoding)) {
    if (!process.stdout.write(`${++number}\t${line}\n`)) await once(process.stdout, 'drain')
  }
} finally {
  await file.close()
}
