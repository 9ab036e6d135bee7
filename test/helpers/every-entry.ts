import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Test } from 'tap'
import { textBytes } from './data.js'
import { unxz, xz } from './tools.js'

const MODULES = {
  files: 'node:fs',
  node: 'xz-streams',
  web: 'xz-streams/web',
  polyfill: 'xz-streams/web/polyfill',
  core: 'xz-streams/core',
  fs: 'xz-streams/fs',
}

const text = `${Buffer.alloc(120_000, textBytes(10_000))}é€😀`

/** Each entry decodes a file of the xz tool and writes one for it, on two threads where it has them. */
const body = `
  async function useEveryEntry() {
    const theirs = Buffer.from('THEIRS', 'base64')
    const text = Buffer.from(node.decompressSync(theirs)).toString()
    const options = { preset: 0, blockSize: 50_000, threads: 2 }
    const results = {}
    const record = (name, plain, packed, ...streams) => {
      const facts = streams.map(({ threads, backend }) => threads + ' ' + backend)
      results[name] = { isSame: Buffer.from(plain).toString() === text, packed: Buffer.from(packed).toString('base64'), facts }
    }

    async function throughNode(stream, input) {
      const chunks = []
      for await (const chunk of stream.end(input)) chunks.push(chunk)
      return Buffer.concat(chunks)
    }
    async function throughWeb({ readable, writable }, input) {
      const writer = writable.getWriter()
      writer.write(input).then(() => writer.close())
      const chunks = []
      for await (const chunk of readable) chunks.push(chunk)
      return Buffer.concat(chunks)
    }
    for (const [name, entry, through] of [['node', node, throughNode], ['polyfill', polyfill, throughWeb], ['web', web, throughWeb]]) {
      // jsdom has no streams of its own.
      if (name === 'web' && !globalThis.TransformStream) {
        record(name, await entry.decompress(theirs), await entry.compress(text, options))
        continue
      }
      const streams = [entry.createXzDecompressor({ threads: 2 }), entry.createXzCompressor(options)]
      record(name, await through(streams[0], theirs), await through(streams[1], text), ...streams)
    }

    const code = (coder, input, output = new Uint8Array(200_000)) =>
      output.subarray(0, coder.code(input, output, core.LZMA_FINISH).written)
    record('core', code(new core.XzDecoder(), theirs), code(new core.XzEncoder({ preset: 0 }), text))

    files.writeFileSync('theirs.xz', theirs)
    await fs.decompressFile('theirs.xz', 'plain', { threads: 2 })
    await fs.compressFile('plain', 'ours.xz', options)
    record('fs', files.readFileSync('plain'), files.readFileSync('ours.xz'))

    const error = await web.decompress(theirs.subarray(0, 999), { threads: 2 }).catch((error) => error)
    const isOurs = [node, web, polyfill, core, fs].every(({ XzError }) => error instanceof XzError)
    files.writeFileSync('results.json', JSON.stringify({ results, code: isOurs && error.code }))
  }`

/** A program that loads every entry and defines `useEveryEntry`, which writes to the working folder; then `ending`. */
export function everyEntry(style: 'import' | 'require', ending = 'useEveryEntry()') {
  const lines = Object.entries(MODULES).map(([name, path]) =>
    style === 'import' ? `import * as ${name} from '${path}'` : `const ${name} = require('${path}')`,
  )
  const theirs = xz(text, '-0', '-T2', '--block-size=50000').toString('base64')
  return [...lines, body.replace('THEIRS', theirs), ending].join('\n')
}

/** Checks what `useEveryEntry` has written to `folder`. */
export function assertEveryEntry(t: Test, folder: string) {
  const { results, code } = JSON.parse(readFileSync(join(folder, 'results.json'), 'utf8'))
  for (const name of ['node', 'web', 'polyfill', 'core', 'fs']) {
    const { isSame, packed, facts } = results[name]
    t.ok(isSame && unxz(Buffer.from(packed, 'base64')).toString() === text, `${name} agrees with xz`)
    if (facts.length > 0) t.same(facts, ['2 wasm', '2 wasm'], `${name} has threads and WebAssembly`)
  }
  t.equal(code, 'LZMA_BUF_ERROR', "an error is an instance of each entry's XzError")
}
