import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer, type RequestListener } from 'node:http'
import type { AddressInfo } from 'node:net'
import { extname, join } from 'node:path'
import type { Test } from 'tap'

export type Routes = Record<string, Uint8Array | RequestListener>

export const STRICT_POLICY = "script-src 'self'"
export const POLICY_WITH_WASM = `${STRICT_POLICY} 'wasm-unsafe-eval'`

const TYPES = { '': 'text/html', '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' }

/**
 * Serves `routes`, and else the files in `folder`, on loopback until the end of `t`. Returns the origin. A page
 * has the content security policy that its query names, or else `policy`, which workers have too.
 */
export async function serve(t: Test, routes: Routes, folder?: string, policy = POLICY_WITH_WASM) {
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url!, 'http://localhost')
    const body =
      routes[pathname] ?? (folder && (await readFile(join(folder, pathname)).catch(() => undefined)))
    if (typeof body === 'function') return body(request, response)
    response.writeHead(body ? 200 : 404, {
      'content-type': TYPES[extname(pathname)] ?? 'application/octet-stream',
      'access-control-allow-origin': '*',
      'content-security-policy': searchParams.get('csp') ?? policy,
    })
    response.end(body)
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  t.teardown(() => void server.close().closeAllConnections())
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`
}

/** Sends the file, or the range of it that is asked for. */
export const answerWith = (file: Buffer) => (request, response) => {
  const [start, last] = request.headers.range?.match(/\d+/g).map(Number) ?? []
  if (start === undefined) return response.end(file)
  response.writeHead(206, { 'content-range': `bytes ${start}-${last}/${file.length}` })
  response.end(file.subarray(start, last + 1))
}
