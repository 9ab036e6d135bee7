// Serves the page in this folder, and the build that it imports, on the loopback interface.
//   node examples/browser/serve.js [PORT]
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'

const TYPES = { html: 'text/html', css: 'text/css', js: 'text/javascript' }
const root = new URL('../..', import.meta.url)

const server = createServer(async (request, response) => {
  // The pattern admits no "..", so a path cannot leave these two folders.
  const [, path, extension] =
    /^\/((?:dist|examples\/browser)\/[\w/-]+(?:\.\w+)*\.(html|css|js))$/.exec(request.url) ?? []
  const body = path && (await readFile(new URL(path, root)).catch(() => undefined))
  if (request.url === '/') response.writeHead(302, { location: '/examples/browser/index.html' })
  else if (!body) response.writeHead(404)
  else
    response.writeHead(200, {
      'content-type': TYPES[extension],
      'content-security-policy': "script-src 'self' 'wasm-unsafe-eval'",
    })
  response.end(body)
})
server.listen(Number(process.argv[2] ?? 0), '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}/`),
)
