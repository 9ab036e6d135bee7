import { join } from 'node:path'
import t from 'tap'
import { appFolder, runIn } from '../helpers/packed.js'
import { root } from '../helpers/shared.js'

const web = `
  import { XzDecoder } from 'xz-streams/core'
  import { readTar, type TarEntryInit, writeTar } from 'xz-streams/tar'
  import { compress, createXzCompressor, createXzDecompressor, openXz, XzError } from 'xz-streams/web'

  const response = await fetch('/file.xz')
  const plain = response.body!.pipeThrough(createXzDecompressor({ signal: AbortSignal.timeout(1) }))
  await new Response(plain.pipeThrough(createXzCompressor({ threads: 'auto' }))).blob()
  plain.pipeThrough(new TextDecoderStream()).pipeThrough(createXzCompressor())
  new Blob([await compress('text')]).stream().pipeThrough(createXzDecompressor())
  new Response((await openXz(new Blob([]), { headers: { a: 'b' }, fetch })).stream())
  export const done: boolean = new XzDecoder().code('', new Uint8Array(1)).done
  export const isDamage = (error: unknown) => error instanceof XzError && error.code === 'LZMA_DATA_ERROR'
  // @ts-expect-error There is no such check.
  createXzCompressor({ check: 'md5' })
  // @ts-expect-error The output is bytes, not any.
  export const text: string | undefined = (await plain.getReader().read()).value

  const entries: TarEntryInit[] = [{ path: 'a', data: new Blob([]) }, { path: 'b', data: plain, size: 1 }]
  for await (const entry of readTar(response, { maxEntries: 9, onProgress: ({ totalBytes }) => totalBytes })) {
    entries.push({ ...entry, path: entry.pathBytes, data: await new Response(entry.stream()).blob() })
    // @ts-expect-error There is no such type.
    void (entry.type === 'socket')
  }
  new Response(writeTar(readTar(writeTar(entries, { preset: 1 }))))
  // @ts-expect-error An entry needs a path.
  writeTar([{ data: '' }])
`

const lite = `
  import * as lite from 'xz-streams/lite'

  const liteOptions: lite.XzLiteOptions = { maxOutputLength: 1, trailingData: 'error' }
  response.body!.pipeThrough(lite.createXzDecompressor(liteOptions)).pipeThrough(new TextDecoderStream())
  export const codeOf = (error: unknown): lite.XzErrorCode | false => error instanceof lite.XzError && error.code
  // @ts-expect-error Only the other entries have threads.
  lite.createXzDecompressor({ threads: 2 })
`

const node = `
  import { createReadStream, createWriteStream } from 'node:fs'
  import { Readable } from 'node:stream'
  import { pipeline } from 'node:stream/promises'
  import * as xz from 'xz-streams'
  import { createTar, extractTar, openXzFile } from 'xz-streams/fs'

  await pipeline(createReadStream('a'), xz.createXzCompressor({ highWaterMark: 1 }), createWriteStream('b'))
  await pipeline((await openXzFile('b')).stream(), xz.createXzDecompressor(), process.stdout)
  await pipeline(Readable.toWeb(createReadStream('b')).pipeThrough(createXzDecompressor()), process.stdout)
  xz.decompressSync(await xz.compress('text')).toString('hex')
  await pipeline(writeTar([{ path: 'a', data: createReadStream('a'), size: 1 }]), createWriteStream('b'))
  readTar(createReadStream('b'))
  export const count: number = (await extractTar(new URL('file:///b'), 'c', { filter: ({ size }) => size > 0 })).files
  export const skipped: readonly string[] = (await createTar('c', 'b', { reproducible: true })).skipped
`

// Its own declarations bring in the DOM library.
const polyfill = `
  import * as polyfill from 'xz-streams/web/polyfill'
  polyfill.createXzCompressor().readable.pipeThrough(polyfill.createXzDecompressor())
`

// Both ways to load the package, which must give the same types.
const commonJs = `
  import xz = require('xz-streams')
  import { XzDecoder } from 'xz-streams/core'
  import { compressFile } from 'xz-streams/fs'
  import { createXzDecompressor } from 'xz-streams/lite'
  import { readTar } from 'xz-streams/tar'
  import { decompress } from 'xz-streams/web'
  import { createXzCompressor } from 'xz-streams/web/polyfill'

  export const text: string = xz.decompressSync(xz.compressSync('text')).toString('hex')
  export const decoder: Promise<XzDecoder> = import('xz-streams/core').then((core) => new core.XzDecoder())
  void [compressFile('a', 'b'), decompress(''), readTar(''), createXzDecompressor().readable]
  // @ts-expect-error There is no such check.
  createXzCompressor({ check: 'md5' })
`

const lacks = (name: string) =>
  `// @ts-expect-error No declaration of ours may bring this in.\nvoid ${name}\n`

const projects = {
  'only the DOM library': [
    web + lite + polyfill + lacks('process'),
    { lib: ['es2022', 'dom'], types: [], module: 'esnext', moduleResolution: 'bundler' },
  ],
  "only Node's types": [
    web + lite + node + lacks('document'),
    { lib: ['es2022'], types: ['node'], module: 'nodenext' },
  ],
  'node16, in a CommonJS project': [commonJs, { types: ['node'], module: 'node16' }],
} as const

for (const [name, [program, options]] of Object.entries(projects)) {
  t.test(`the types compile with ${name}`, async (t) => {
    const compilerOptions = {
      ...options,
      target: 'es2022',
      strict: true,
      noEmit: true,
      skipDefaultLibCheck: true,
    }
    const folder = appFolder(t, {
      [program === commonJs ? 'main.cts' : 'main.ts']: program,
      'tsconfig.json': JSON.stringify({ compilerOptions }),
    })
    const { status, stdout } = await runIn(
      folder,
      process.execPath,
      join(root, 'node_modules/typescript/bin/tsc'),
    )
    t.same({ status, stdout }, { status: 0, stdout: '' })
  })
}
