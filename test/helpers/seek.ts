import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { crc32Bytes, encodeStreamFooter, encodeStreamHeader } from '../../lib/formats/xz/stream-flags.js'
import { encodeVli } from '../../lib/formats/xz/vli.js'

/** All that a stream of either kind gives. */
export async function collect(stream: AsyncIterable<Uint8Array>) {
  const chunks: Uint8Array[] = []
  for await (const chunk of stream) chunks.push(chunk)
  return Buffer.concat(chunks)
}

/** `bytes` as a `{ size, read }` that keeps a list of the reads. */
export function watchedSource(bytes: Uint8Array) {
  const reads: { offset: number; length: number }[] = []
  return {
    size: bytes.length,
    reads,
    total: () => reads.reduce((sum, { length }) => sum + length, 0),
    read(offset: number, length: number) {
      reads.push({ offset, length })
      return bytes.subarray(offset, offset + length)
    },
  }
}

/** A copy of `bytes` with the byte at `offset` changed. */
export function damaged(bytes: Uint8Array, offset: number) {
  const copy = Buffer.from(bytes)
  copy[offset] ^= 0x55
  return copy
}

/** A CRC64 stream of `blocks`, with an index that has valid CRCs and says what it is told to. */
export function forgeStream(
  blocks: Uint8Array,
  records: number[][],
  lies: { count?: number; indexSize?: number } = {},
) {
  const index = [0, ...[lies.count ?? records.length, ...records.flat()].flatMap(encodeVli)]
  while (index.length % 4) index.push(0)
  const footer = encodeStreamFooter({ checkId: 4, indexSize: lies.indexSize ?? index.length + 4 })
  return Buffer.concat([encodeStreamHeader(4), blocks, Buffer.from(index.concat(crc32Bytes(index), footer))])
}

export interface Answer {
  status: number
  headers: Record<string, string | undefined>
  body: Uint8Array
}

/** Serves ranges of `bytes` on loopback until the test ends. `server.alter` may change an answer, or send it. */
export async function serveRanges(t, bytes: Uint8Array) {
  const server = {
    url: new URL('http://127.0.0.1'),
    requests: [] as IncomingMessage[],
    sent: 0,
    alter: (_answer: Answer, _response: ServerResponse): unknown => undefined,
  }
  const http = createServer((request, response) => {
    const [start, last] = /(\d+)-(\d+)/.exec(request.headers.range!)!.slice(1).map(Number)
    const body = bytes.subarray(start, last + 1)
    const range = `bytes ${start}-${start + body.length - 1}/${bytes.length}`
    const answer: Answer = { status: 206, headers: { etag: '"1"', 'content-range': range }, body }
    server.requests.push(request)
    server.alter(answer, response)
    if (response.headersSent) return
    server.sent += answer.body.length
    response.writeHead(answer.status, answer.headers).end(answer.body)
  }).listen(0, '127.0.0.1')
  await once(http, 'listening')
  t.teardown(() => http.close().closeAllConnections())
  server.url.port = String((http.address() as AddressInfo).port)
  return server
}

/** Makes the pauses before retries end at once, and lists how long they were to be. */
export function skipPauses(t) {
  const pauses: number[] = []
  const { setTimeout } = globalThis
  t.teardown(() => void (globalThis.setTimeout = setTimeout))
  globalThis.setTimeout = ((task, ms, ...rest) => {
    const isPause = /pump.waiting/.test(new Error().stack!.split('\n')[2])
    if (isPause) pauses.push(ms)
    return setTimeout(task, isPause ? 0 : ms, ...rest)
  }) as typeof setTimeout
  return pauses
}
