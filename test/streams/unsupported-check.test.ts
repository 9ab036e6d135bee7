import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
// The built package, for the sake of the workers.
import * as node from 'xz-streams'
import { XzDecoder } from 'xz-streams/core'
import { decompressFile } from 'xz-streams/fs'
import * as web from 'xz-streams/web'
import { BYTEWISE, codeAll } from '../helpers/core.js'
import { needsShared, readConformanceFile } from '../helpers/shared.js'
import { feed, kindsOf } from '../helpers/streams.js'
import { expectWorkers } from '../helpers/threads.js'

const HELLO = 'Hello\nWorld!\n'

const throughStream = (kind) => async (file, options) => {
  const { output, error } = await feed(kind.decompressor(options), [file])
  if (error) throw error
  return output
}

const readers = {
  core: async (file, options) => codeAll(new XzDecoder(options), file, BYTEWISE),
  decompressSync: async (file, options) => node.decompressSync(file, options),
  decompress: node.decompress,
  'decompress on JavaScript': (file, options) => node.decompress(file, { ...options, backend: 'js' }),
  'decompress with threads': (file, options) => node.decompress(file, { ...options, threads: 2 }),
  ...Object.fromEntries(kindsOf(node, web).map((kind) => [`${kind.name} stream`, throughStream(kind)])),
  async decompressFile(file, options, t) {
    const folder = t.testdir({ from: file })
    await decompressFile(join(folder, 'from'), join(folder, 'to'), options)
    return readFileSync(join(folder, 'to'))
  },
  async openXz(file, options) {
    const opened = await node.openXz(file, options)
    return opened.read(0, Infinity).finally(() => opened.close())
  },
}

for (const [name, read] of Object.entries(readers)) {
  t.test(`onUnsupportedCheck: ${name}`, needsShared(), async (t) => {
    const [unknown, good, bad] = ['unsupported-check', 'good-1-check-crc64', 'bad-1-check-crc64'].map(
      (stem) => readConformanceFile(`${stem}.xz`),
    )
    const reported: string[] = []
    const options = { onUnsupportedCheck: (check) => void reported.push(check) }
    const output = await read(Buffer.concat([good, unknown, good, unknown]), options, t)
    t.same([Buffer.from(output).toString(), reported], [HELLO.repeat(4), ['unknown-2', 'unknown-2']])
    await t.rejects(read(Buffer.concat([unknown, bad]), options, t), { code: 'LZMA_DATA_ERROR' })
    await t.rejects(read(unknown, {}, t), { code: 'LZMA_UNSUPPORTED_CHECK', message: /onUnsupportedCheck/ })

    const refusal = new Error('Not without a check')
    const refuse = () => {
      throw refusal
    }
    await t.rejects(read(unknown, { onUnsupportedCheck: refuse, ignoreCheck: true }, t), refusal)
  })
}

t.test('the callback may end the work', needsShared(), async (t) => {
  const unknown = readConformanceFile('unsupported-check.xz')
  const decoder = new XzDecoder({ onUnsupportedCheck: () => decoder.close() })
  t.throws(() => decoder.code(unknown, new Uint8Array(1)), { code: 'LZMA_PROG_ERROR' })
  t.equal(decoder.memoryUsage, 0)
  for (const threads of [1, 2]) {
    const controller = new AbortController()
    const reason = new Error('enough')
    const options = { threads, signal: controller.signal, onUnsupportedCheck: () => controller.abort(reason) }
    await t.rejects(node.decompress(unknown, options), reason)
  }
})

t.test('the option does not keep other formats from a worker', async (t) => {
  const stream = node.createXzDecompressor({
    threads: 2,
    onUnsupportedCheck: () => t.fail('.lzma has no check'),
  })
  const member = node.compressSync('a', { format: 'lzma' })
  t.equal(Buffer.concat(await stream.end(Buffer.concat([member, member])).toArray()).toString(), 'aa')
})

expectWorkers(t)
