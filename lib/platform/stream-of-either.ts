// `#stream` in CommonJS, which a bundler for the web may be given as well as Node.
import type * as stream from 'node:stream'
import { builtinModule } from './runtime.js'

export const { finished, Readable, Transform }: typeof stream =
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- Node should not load the package.
  builtinModule('node:stream') ?? require('readable-stream')
