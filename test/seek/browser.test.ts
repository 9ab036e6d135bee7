import t from 'tap'
import { compressSync } from '../../lib/web.js'
import { startBrowser } from '../helpers/browser.js'
import { textBytes } from '../helpers/data.js'
import { serveRanges } from '../helpers/seek.js'
import { needs } from '../helpers/tools.js'

t.test('in Chromium: a Blob, and a URL on another origin', needs('chromium'), async (t) => {
  const plain = textBytes(300_000)
  const bytes = compressSync(plain, { preset: 0, blockSize: 50_000 })
  const page = await (await startBrowser(t, { '/file.xz': bytes }))()
  const server = await serveRanges(t, bytes)
  const read = (source: string, threads: number) =>
    page.evaluate(`(async () => {
      const { openXz } = await import('/dist/web.js')
      const file = await openXz(${source}, { threads: ${threads} })
      return new Response(file.stream({ start: 99000, end: 201000 })).text()
    })()`)
  const expected = plain.subarray(99_000, 201_000).toString()
  t.ok((await read("await (await fetch('/file.xz')).blob()", 2)) === expected)

  const cors = { 'access-control-allow-origin': '*' }
  server.alter = ({ headers }) => Object.assign(headers, cors)
  await t.rejects(read(`'${server.url}hidden'`, 1), { message: /does not expose/ })
  cors['access-control-expose-headers'] = 'Content-Range, ETag'
  t.ok((await read(`'${server.url}exposed'`, 1)) === expected)
})
