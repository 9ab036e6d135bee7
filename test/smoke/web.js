import * as xz from 'xz-streams/web'
import { smoke } from './suite.js'

const kind = { bodyOf: (response) => response.body, pairOf: (stream) => stream }

export const run = (origin, threads) => smoke(xz, kind, origin, threads)
