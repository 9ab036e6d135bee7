import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { Answer } from './seek.js'

export type Fault = (answer: Answer, response: ServerResponse) => unknown

/** Serves `bytes`, whole or in ranges, on loopback until the test ends. `server.alter` may change an answer, or send it. */
export async function serveFile(t, bytes: Uint8Array) {
  const server = {
    url: '',
    requests: [] as IncomingMessage[],
    /** For each request, a promise that its answer has ended or lost its connection. */
    closed: [] as Promise<unknown>[],
    hasRanges: true,
    alter: (() => {}) as Fault,
    /** Meets the next requests with `faults`, one each. */
    meet: (...faults: Fault[]) => void (server.alter = (...both) => faults.shift()?.(...both)),
  }
  const http = createServer((request, response) => {
    const range = server.hasRanges && /(\d+)-(\d*)/.exec(request.headers.range ?? '')
    const body = range ? bytes.subarray(+range[1], range[2] ? +range[2] + 1 : undefined) : bytes
    const answer: Answer = { status: range ? 206 : 200, headers: { etag: '"1"' }, body }
    if (range)
      answer.headers['content-range'] = `bytes ${range[1]}-${+range[1] + body.length - 1}/${bytes.length}`
    else answer.headers['content-length'] = `${bytes.length}`
    server.requests.push(request)
    server.closed.push(new Promise((resolve) => response.on('close', resolve)))
    if (server.alter(answer, response) === UNANSWERED || response.headersSent) return
    response.writeHead(answer.status, answer.headers).end(answer.body)
  }).listen(0, '127.0.0.1')
  await once(http, 'listening')
  t.teardown(() => http.close().closeAllConnections())
  server.url = `http://127.0.0.1:${(http.address() as AddressInfo).port}/`
  return server
}

const UNANSWERED = Symbol()
export const neverAnswer: Fault = () => UNANSWERED

export const stopAfter =
  (length: number): Fault =>
  ({ status, headers, body }, response) =>
    response.writeHead(status, headers).write(body.subarray(0, length))

export const dropAfter =
  (length: number): Fault =>
  ({ status, headers, body }, response) =>
    body.length >= length &&
    response.writeHead(status, headers).write(body.subarray(0, length), () => response.socket?.end())

/** Takes over the timers that limit a server's silence. `expire` ends those that run. */
export function mockSilenceLimit(t) {
  const running = new Map<object, { task: () => void; ms: number }>()
  const { setTimeout, clearTimeout } = globalThis
  t.teardown(() => void Object.assign(globalThis, { setTimeout, clearTimeout }))
  globalThis.setTimeout = ((task, ms, ...rest) => {
    if (ms !== 30_000) return setTimeout(task, ms, ...rest)
    const timer = { unref: () => timer }
    running.set(timer, { task, ms })
    return timer
  }) as typeof setTimeout
  globalThis.clearTimeout = (timer) => void (running.delete(timer as object) || clearTimeout(timer))
  return {
    running,
    expire() {
      for (const { task } of [...running.values()]) task()
    },
  }
}

/** Resolves once `condition` holds. */
export async function until(condition: () => unknown) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 1))
}
