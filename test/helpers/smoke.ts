import { createHash } from 'node:crypto'
import type { RequestListener } from 'node:http'
import { buffer } from 'node:stream/consumers'
import type { Test } from 'tap'
import { textBytes } from './data.js'
import { answerWith } from './server.js'
import { concat, END, longName, member } from './tar.js'
import { tryRun, xz } from './tools.js'

/** A file by the xz tool whose only fault is in its last check, and so comes after all the output. */
export function withBadCheck(data: Uint8Array) {
  const file = xz(data, '-0')
  const indexSize = (file.readUInt32LE(file.length - 8) + 1) * 4
  file[file.length - 12 - indexSize - 1] ^= 1
  return file
}

/** What the suite in test/smoke asks its server for. The xz tool is on the other side, both ways. */
export function smokeRoutes(): Record<string, Uint8Array | RequestListener> {
  // It repeats, so that three blocks cost little time in a runtime that has just started.
  const text = Buffer.alloc(250_000, textBytes(30_000))
  const tar = concat(
    member('caf\xe9', 'Latin-1'),
    longName('long/'.repeat(30) + 'text'),
    member('x', text),
    END,
  )
  const archive = xz(tar, '-1', '-T2', '--block-size=100000')
  const digests = ['sha256', 'sha384', 'sha512'].map(
    (name) => `${name}-${createHash(name).update(archive).digest('base64')}`,
  )
  return {
    '/archive.tar.xz': answerWith(archive),
    '/digests': Buffer.from(digests.join(' ')),
    '/bad-check.tar.xz': withBadCheck(tar),
    '/untar': async (request, response) => {
      const { status, stdout, stderr } = tryRun('tar', ['-xJO'], await buffer(request))
      response.end(status === 0 ? stdout : stderr)
    },
    '/text': text,
    '/text.xz': answerWith(xz(text, '-1', '-T2', '--block-size=100000')),
    '/moved.xz': (_request, response) => void response.writeHead(302, { location: '/text.xz' }).end(),
    '/zeros.xz': xz(Buffer.alloc(16 << 20), '-0'),
    '/sha256.xz': xz(text, '--check=sha256', '--x86', '--lzma2=preset=0'),
    '/bad-check.xz': withBadCheck(text),
    '/unxz': async (request, response) => {
      const { status, stdout, stderr } = tryRun('xz', ['-dc'], await buffer(request))
      response.end(status === 0 ? stdout : stderr)
    },
  }
}

/** One assertion for each check of the suite, on each of `entries`. */
export function assertSmoke(
  t: Test,
  results,
  entries = ['web', 'lite', 'polyfill', 'node', 'tar'],
  backend = 'wasm',
) {
  for (const entry of entries) {
    const { backend: used, ...checks } = results[entry]
    // These two do not tell their back end.
    if (entry !== 'tar' && entry !== 'lite') t.equal(used, backend, `${entry} runs on ${backend}`)
    for (const [name, result] of Object.entries(checks)) t.equal(result, 'ok', `${entry} ${name}`)
  }
}
