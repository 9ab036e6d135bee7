// Serves compressed text on the loopback interface, and decompresses it as it is fetched.
//   node examples/fetch.js
import { once } from 'node:events'
import { createServer } from 'node:http'
import { compress, createXzDecompressor } from 'xz-streams/web'

const file = await compress('Hello from an .xz file.\n'.repeat(3))
const server = createServer((request, response) => response.end(file)).listen(0, '127.0.0.1')
await once(server, 'listening')

// From here on, the same code runs in a browser.
const response = await fetch(`http://127.0.0.1:${server.address().port}/hello.txt.xz`)
const body = response.body.pipeThrough(
  createXzDecompressor({ memlimit: 128 << 20, maxOutputLength: 1 << 20 }),
)
// A browser's `new Response(body).text()` would hide an XzError, and WebKit has no `for await` on streams.
let text = ''
await body
  .pipeThrough(new TextDecoderStream())
  .pipeTo(new WritableStream({ write: (part) => void (text += part) }))
console.log(text)

server.close()
