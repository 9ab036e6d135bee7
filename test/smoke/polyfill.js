import { ReadableStream } from 'web-streams-polyfill'
import * as xz from 'xz-streams/web/polyfill'
import { smoke } from './suite.js'

const kind = { bodyOf: (response) => ReadableStream.from(response.body), pairOf: (stream) => stream }

export const run = (origin, threads) => smoke(xz, kind, origin, threads)
