import t from 'tap'
import { compressSync } from '../../lib/web.js'
import { launchChromium, startBrowser } from '../helpers/browser.js'
import { textBytes } from '../helpers/data.js'
import { startNginx } from '../helpers/nginx.js'
import { serveRanges } from '../helpers/seek.js'
import { answerWith, serve } from '../helpers/server.js'
import { root } from '../helpers/shared.js'
import { needs } from '../helpers/tools.js'

const plain = textBytes(300_000)
const bytes = compressSync(plain, { preset: 0, blockSize: 50_000 })

t.test('in Chromium: a Blob, and a URL on another origin', needs('chromium'), async (t) => {
  const page = await (await startBrowser(t, { '/file.xz': bytes }))()
  const server = await serveRanges(t, bytes)
  const read = (source: string, threads: number) =>
    page.evaluate(`(async () => {
      const { openXz } = await import('/dist/web.js')
      const file = await openXz(${source}, { threads: ${threads} })
      return new Response(file.stream({ start: 99000, end: 201000 })).text()
    })()`)
  const expected = plain.subarray(99_000, 201_000).toString()
  await page.evaluate(`void (Worker = class extends Worker {
    postMessage(...args) { globalThis.hasFedWorker = true; super.postMessage(...args) }
  })`)
  t.ok((await read("await (await fetch('/file.xz')).blob()", 2)) === expected)
  t.ok(await page.evaluate('globalThis.hasFedWorker'), 'a worker did it')

  const cors = { 'access-control-allow-origin': '*' }
  server.alter = ({ headers }) => Object.assign(headers, cors)
  await t.rejects(read(`'${server.url}hidden'`, 1), { message: /does not expose/ })
  cors['access-control-expose-headers'] = 'Content-Range, ETag'
  t.ok((await read(`'${server.url}exposed'`, 1)) === expected)
})

t.test('in Chromium, with nginx', needs('chromium', 'nginx'), async (t) => {
  let together = 1
  const held: (() => void)[] = []
  let mostAtOnce = 0
  const backEnd = await serve(
    t,
    {
      // Holds its answers until `together` requests wait, or for two seconds.
      '/held.xz': (request, response) => {
        const release = () => held.splice(0).forEach((answer) => answer())
        response.setHeader('etag', '"1"')
        held.push(() => answerWith(Buffer.from(bytes))(request, response))
        mostAtOnce = Math.max(mostAtOnce, held.length)
        if (held.length === together) release()
        else setTimeout(release, 2000).unref()
      },
    },
    root,
  )
  const mirror = `
    add_header Access-Control-Allow-Origin * always;
    add_header Access-Control-Expose-Headers "Content-Range, ETag";
    if ($http_authorization) { return 400; }`
  const { put } = await startNginx(t, {
    site: `
      location ~ ^/(dist/|held) { proxy_pass ${backEnd}; }
      location /mirrored.xz {
        if ($http_authorization != token) { return 401; }
        if ($request_id ~ ^[0-7]) { return 302 <east>$uri; }
        return 302 <west>$uri;
      }`,
    east: mirror,
    west: mirror,
  })
  const page = await (await launchChromium(t)).newPage()
  await page.goto(put('site', 'index.html', '<!doctype html>'))
  const open = (url: string, options = {}) =>
    page.evaluate(`import('/dist/web.js').then(async ({ openXz }) => {
      globalThis.file = await openXz('${url}', ${JSON.stringify(options)})
    })`)
  const read = (offset: number) =>
    page.evaluate(`file.read(${offset}, 20).then((bytes) => new TextDecoder().decode(bytes))`)
  const textAt = (offset: number) => plain.subarray(offset, offset + 20).toString()

  await t.test('a file that was replaced since the last visit', async (t) => {
    await open(put('site', 'replaced.xz', bytes))
    await open(put('site', 'replaced.xz', compressSync(plain.subarray(1000), { preset: 0 }), 2021))
    t.equal(await read(100_000), textAt(101_000))
  })

  await t.test('four reads run side by side', async (t) => {
    await open('/held.xz')
    together = 4
    const offsets = [0, 100_000, 200_000, 250_000]
    t.same(await Promise.all(offsets.map(read)), offsets.map(textAt))
    t.equal(mostAtOnce, 4)
  })

  await t.test('two mirrors on other origins', async (t) => {
    put('east', 'mirrored.xz', bytes, 2020)
    put('west', 'mirrored.xz', bytes, 2021)
    await open('/mirrored.xz', { headers: { authorization: 'token' } })
    const asked: string[] = []
    page.on('request', (request) => asked.push(request.url()))
    for (const offset of [200_000, 100_000, 0]) t.equal(await read(offset), textAt(offset))
    t.same([asked.length, new Set(asked).size], [3, 1], 'only the first is asked')
  })

  await t.test('a relative URL is resolved once, as fetch would', async (t) => {
    put('site', 'data/relative.xz', bytes)
    await open('data/relative.xz')
    await page.evaluate("history.pushState(null, '', '/else/where')")
    t.equal(await read(100_000), textAt(100_000))
    await page.evaluate("document.head.innerHTML = '<base href=/data/>'")
    await open('relative.xz')
    t.equal(await read(0), textAt(0))
  })
})
