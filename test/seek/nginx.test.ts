import t from 'tap'
import { download } from '../../lib/seek/http-download.js'
import { compressSync, openXz } from '../../lib/web.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { startNginx } from '../helpers/nginx.js'
import { collect } from '../helpers/seek.js'
import { needs } from '../helpers/tools.js'

const plain = textBytes(1 << 20)
const bytes = compressSync(plain, { preset: 0, blockSize: 64 << 10 })

/** Backwards, so that each block takes a request. */
async function readsRight(file) {
  for (const { offset, size } of file.streams[0].blocks.toReversed()) {
    if (!sameBytes(await file.read(offset, size), plain.subarray(offset, offset + size))) return false
  }
  return true
}

t.test('nginx', needs('nginx'), async (t) => {
  const refuseCredentials = 'if ($http_authorization$http_x_api_key) { return 400; }'
  const { origins, put } = await startNginx(t, {
    files: `
      location /gzip/ { gzip on; gzip_types *; gzip_min_length 1; }
      location /no-ranges/ { max_ranges 0; }
      location /private/ { auth_basic files; auth_basic_user_file passwords/list; }`,
    passwords: '',
    front: `
      if ($http_x_api_key != key) { return 403; }
      if ($request_id ~ ^[0-7]) { return 302 <east>$uri; }
      return 302 <west>$uri;`,
    east: refuseCredentials,
    west: refuseCredentials,
  })

  await t.test('a file where gzip is on, and one that is replaced', async (t) => {
    t.ok(await readsRight(await openXz(put('files', 'gzip/a.xz', bytes))))
    const file = await openXz(put('files', 'a.xz', bytes))
    put('files', 'a.xz', bytes, 2021)
    await t.rejects(readsRight(file), { code: 'LZMA_SOURCE_ERROR', message: /changed the file/ })
  })

  await t.test('a location without ranges', (t) =>
    t.rejects(openXz(put('files', 'no-ranges/a.xz', bytes)), { message: /ignores range requests/ }),
  )

  await t.test('a download that is cut off, where gzip is on and where ranges are off', async (t) => {
    for (const name of ['gzip/a.xz', 'no-ranges/a.xz']) {
      const statuses: number[] = []
      async function cutFirstAnswer(url: string, init: RequestInit) {
        const response = await fetch(url, init)
        if (statuses.push(response.status) > 1) return response
        return new Response((await response.arrayBuffer()).slice(0, 1000), response)
      }
      const { size, chunks } = await download(put('files', name, bytes), { fetch: cutFirstAnswer }, undefined)
      t.ok(size === bytes.length && sameBytes(await collect(chunks), bytes))
      t.same(statuses, [200, name.startsWith('gzip') ? 206 : 200])
    }
  })

  await t.test('an empty file', (t) =>
    t.rejects(openXz(put('files', 'empty.xz', '')), { code: 'LZMA_BUF_ERROR', message: /is empty/ }),
  )

  await t.test('a user and a password in the URL', async (t) => {
    put('passwords', 'list', 'ann:{PLAIN}p@ß%\n')
    const url = put('files', 'private/a.xz', bytes)
    t.ok(await readsRight(await openXz(url.replace('//', '//ann:p%40ß%@'))))
    await t.rejects(openXz(url.replace('//', '//ann:wrong@')), { message: /status 401/ })
  })

  await t.test('two mirrors with different modification times, which refuse credentials', async (t) => {
    put('east', 'a.xz', bytes, 2020)
    put('west', 'a.xz', bytes, 2021)
    const headers = { authorization: 'Bearer token', 'x-api-key': 'key' }
    t.ok(await readsRight(await openXz(`${origins.front}/a.xz`, { headers })))
  })

  await t.test('a limit on the rate of requests', async (t) => {
    const { put } = await startNginx(
      t,
      { files: 'location /a.xz { limit_req zone=all; }' },
      'limit_req_zone $server_port zone=all:32k rate=5r/s;',
    )
    const file = await openXz(put('files', 'a.xz', bytes))
    t.ok(sameBytes(await collect(file.stream()), plain))
  })
})
