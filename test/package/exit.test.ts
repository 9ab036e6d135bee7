import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { sameBytes, textBytes } from '../helpers/data.js'
import { root } from '../helpers/shared.js'
import { run } from '../helpers/tools.js'

const program = `
  import { createReadStream, createWriteStream } from 'node:fs'
  import { Readable, Writable } from 'node:stream'
  import * as node from 'xz-streams'
  import * as web from 'xz-streams/web'
  const [from, to] = process.argv.slice(1)
  const options = { flushTimeout: 3_600_000 }
  createReadStream(from)
    .pipe(node.createXzCompressor(options))
    .pipe(node.createXzDecompressor())
    .pipe(createWriteStream(to + '.node'))
  Readable.toWeb(createReadStream(from))
    .pipeThrough(web.createXzCompressor(options))
    .pipeThrough(web.createXzDecompressor())
    .pipeTo(Writable.toWeb(createWriteStream(to + '.web')))
`

t.test('a process with flushTimeout set exits by itself', async (t) => {
  const text = textBytes(200_000)
  const folder = t.testdir({ text })
  const args = ['--input-type=module', '-e', program, join(folder, 'text'), join(folder, 'out')]
  run(process.execPath, args, undefined, root)
  for (const name of ['out.node', 'out.web']) t.ok(sameBytes(readFileSync(join(folder, name)), text))
})
