import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import t from 'tap'
import * as node from '../../lib/index.js'
import * as web from '../../lib/web.js'
import { cut, sameBytes } from '../helpers/data.js'
import { needs, run, skipFor, unxz } from '../helpers/tools.js'

const folder = process.env.XZ_STREAMS_DEBS
const needsPackages = skipFor(!folder && 'XZ_STREAMS_DEBS names no folder of .deb files (apt-get download)')

t.test('the data.tar.xz of Debian packages', { ...needs('ar', 'xz'), ...needsPackages }, async (t) => {
  // The tests of tar read the large ones.
  const names = readdirSync(folder!).filter((name) => /^(?!libc6|golang).*\.deb$/.test(name))
  t.ok(names.length > 0)
  for (const name of names) {
    const file = run('ar', ['p', join(folder!, name), 'data.tar.xz'])
    const expected = unxz(file)
    const piped = await pipeline(Readable.from(cut(file, 65536)), node.createXzDecompressor(), buffer)
    t.ok(sameBytes(piped, expected), `${name} through pipeline()`)

    const server = createServer((_, response) => response.end(file)).listen(0, '127.0.0.1')
    await once(server, 'listening')
    const { body } = await fetch(`http://127.0.0.1:${server.address().port}/`)
    t.ok(sameBytes(await buffer(body!.pipeThrough(web.createXzDecompressor())), expected), 'through fetch')
    server.close()
  }
})
