// Installs Next.js from the registry, which is too heavy for the toolbox. `npm run test:next` runs this.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { createInterface } from 'node:readline'
import t, { type Test } from 'tap'
import { launchChromium } from '../helpers/browser.js'
import { assertEveryEntry, everyEntry } from '../helpers/every-entry.js'
import { emptyFolder, runIn, tarball } from '../helpers/packed.js'
import { needs, unxz, xz } from '../helpers/tools.js'

const NEXT = 'node_modules/next/dist/bin/next'
process.env.NEXT_TELEMETRY_DISABLED = '1'

const route = `
  export async function POST() {
    await useEveryEntry()
    return new Response('done')
  }`

const edgeRoute = `
  import { compress, createXzDecompressor } from 'xz-streams/web'
  import { decompress } from 'xz-streams'

  export const runtime = 'edge'

  export async function POST(request) {
    const plain = await new Response(request.body.pipeThrough(createXzDecompressor({ threads: 2 }))).arrayBuffer()
    const again = await decompress(await compress(plain, { check: 'sha256', threads: 'auto' }))
    return new Response(await compress(again), { headers: { 'x-runtime': typeof EdgeRuntime } })
  }`

const page = `
  'use client'
  import { useEffect, useState } from 'react'
  import { compress, createXzDecompressor } from 'xz-streams/web'

  async function thereAndBack() {
    const stream = createXzDecompressor({ threads: 2 })
    const file = new Blob([await compress('there and back', { threads: 2 })])
    return (await new Response(file.stream().pipeThrough(stream)).text()) + ' ' + stream.threads
  }

  export default function Page() {
    const [result, setResult] = useState()
    useEffect(() => void thereAndBack().catch(String).then(setResult), [])
    return result && <output>{result}</output>
  }`

/** Serves the build on loopback until the end of `t`, and returns the origin. */
async function start(t: Test, cwd: string) {
  const args = [NEXT, 'start', '--hostname=127.0.0.1', '--port=0']
  const server = spawn(process.execPath, args, { cwd, stdio: ['ignore', 'pipe', 'inherit'] })
  const exit = once(server, 'exit')
  t.teardown(() => (server.kill(), exit))
  for await (const line of createInterface(server.stdout)) {
    const [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(line) ?? []
    if (origin) return origin
  }
  throw new Error('The server did not start')
}

t.test('route handlers and a page of Next.js', needs('xz', 'chromium'), async (t) => {
  const folder = emptyFolder(t)
  const files = {
    'package.json': '{ "private": true }',
    'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>',
    'app/page.js': page,
    'app/edge/route.js': edgeRoute,
    'app/run/route.js': everyEntry('import', route),
  }
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content)
  }
  const packages = [tarball, 'next@16', 'react@19', 'react-dom@19']
  const install = await runIn(
    folder,
    'npm',
    'install',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
    '--prefer-offline',
    ...packages,
  )
  t.equal(install.status, 0, 'it installs', install)

  for (const bundler of ['--turbopack', '--webpack']) {
    await t.test(bundler, async (t) => {
      for (const name of ['.next', 'results.json', 'plain', 'ours.xz'])
        rmSync(join(folder, name), { recursive: true, force: true })
      const { status, stdout, stderr } = await runIn(folder, process.execPath, NEXT, 'build', bundler)
      t.equal(status, 0, 'it builds', { stdout, stderr })
      // In CI, it also warns that there is no build cache. And it has remarks on any use of the Edge runtime.
      t.notMatch(
        (stdout + stderr).replace(/.*(build cache|using edge runtime|edge runtime is deprecated).*/gi, ''),
        /warn|⚠/i,
      )

      const origin = await start(t, folder)
      t.equal(await (await fetch(`${origin}/run`, { method: 'POST' })).text(), 'done')
      assertEveryEntry(t, folder)

      const edge = await fetch(`${origin}/edge`, { method: 'POST', body: xz('on the edge') })
      t.equal(edge.headers.get('x-runtime'), 'string', 'the other handler is in the Edge runtime')
      t.equal(unxz(Buffer.from(await edge.arrayBuffer())).toString(), 'on the edge')

      const tab = await (await launchChromium(t)).newPage()
      await tab.goto(origin)
      t.equal(await tab.textContent('output'), 'there and back 2')
    })
  }
})
