import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { chromium } from 'playwright-core'
import type { Test } from 'tap'
import { root } from './shared.js'
import { which } from './tools.js'

/**
 * Starts Chromium, and a loopback server for dist/ and `files`, until the end of `t`. Returns a function that
 * opens an empty page under a content security policy.
 */
export async function startBrowser(t: Test, files: Record<string, Uint8Array> = {}) {
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url!, 'http://localhost')
    if (pathname === '/') {
      response.writeHead(200, {
        'content-type': 'text/html',
        'content-security-policy': searchParams.get('csp')!,
      })
      return response.end('<!doctype html>')
    }
    const isCode = pathname.startsWith('/dist/')
    const body = isCode ? await readFile(join(root, pathname)).catch(() => undefined) : files[pathname]
    response.writeHead(body ? 200 : 404, {
      'content-type': isCode ? 'text/javascript' : 'application/octet-stream',
    })
    response.end(body)
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  t.teardown(() => void server.close())
  const browser = await chromium.launch({ executablePath: which('chromium') })
  t.teardown(() => browser.close())
  return async (csp = "script-src 'self'") => {
    const page = await browser.newPage()
    await page.goto(
      `http://127.0.0.1:${(server.address() as AddressInfo).port}/?${new URLSearchParams({ csp })}`,
    )
    return page
  }
}
