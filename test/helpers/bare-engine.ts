import type { Test } from 'tap'
import { textBytes } from './data.js'
import { unxz, xz } from './tools.js'

const text = `${Buffer.alloc(20_000, textBytes(3000))}é€😀`

/**
 * A program for an engine without the globals of the web. It decodes a file of the xz tool, writes one for it, and
 * prints what it saw. `more` is the body of an async function that may add to `report`.
 */
export const bareProgram = (more = '') => `
  import * as web from 'xz-streams/web'
  import * as polyfill from 'xz-streams/web/polyfill'

  const text = ${JSON.stringify(text)}
  const theirs = Uint8Array.from(${JSON.stringify([...xz(text, '-0')])})
  const report = { plain: {}, packed: {}, errors: {} }

  async function through(stream, input) {
    const writer = stream.writable.getWriter()
    writer.write(input).then(() => writer.close())
    const reader = stream.readable.getReader()
    let bytes = []
    for (let next; !(next = await reader.read()).done; ) bytes = bytes.concat(Array.from(next.value))
    return bytes
  }

  async function failureOf(work) {
    try {
      await work()
    } catch (error) {
      return (error instanceof web.XzError && error.code) + ': ' + error.message
    }
  }

  async function main() {
    const options = { preset: 0, threads: 2 }
    report.plain.sync = Array.from(web.decompressSync(theirs))
    report.plain.async = Array.from(await web.decompress(theirs, { threads: 2 }))
    report.plain.stream = await through(polyfill.createXzDecompressor(), theirs)
    report.packed.sync = Array.from(web.compressSync(text, { check: 'sha256' }))
    report.packed.async = Array.from(await web.compress(text, options))
    report.packed.stream = await through(polyfill.createXzCompressor(options), text)
    report.surrogates = Array.from(web.decompressSync(web.compressSync('\\ud800a\\udc00', { preset: 0 })))
    report.errors.cut = await failureOf(() => web.decompress(theirs.subarray(0, 99)))
    report.errors.decompressor = await failureOf(() => web.createXzDecompressor())
    report.errors.compressor = await failureOf(() => web.createXzCompressor())
    ${more}
    return report
  }

  main().catch((error) => ({ failure: error + error.stack })).then((result) => print(JSON.stringify(result)))`

/** Checks what `bareProgram` has printed, and returns its errors. */
export function assertBareProgram(t: Test, stdout: string) {
  const { failure, plain, packed, surrogates, errors } = JSON.parse(stdout)
  if (failure) throw new Error(failure)
  for (const way of new Set(['sync', 'async', 'stream', ...Object.keys(plain)])) {
    t.ok(Buffer.from(plain[way]).toString() === text, `${way} reads a file of xz`)
    t.ok(unxz(Buffer.from(packed[way])).toString() === text, `${way} writes a file for xz`)
  }
  t.equal(Buffer.from(surrogates).toString('hex'), 'efbfbd61efbfbd', 'lone surrogates are replaced')
  t.match(errors.cut, /^LZMA_BUF_ERROR/)
  for (const name of ['decompressor', 'compressor'])
    t.match(errors[name], /^LZMA_PROG_ERROR: .*xz-streams\/web\/polyfill/, `the ${name} names the polyfill`)
  return errors
}
