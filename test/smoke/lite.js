import { createXzDecompressor, XzError } from 'xz-streams/lite'
import { expectEqual, readAll, runChecks, sleep } from './suite.js'

const checks = {
  async 'decompresses a response'({ decompressed, text }) {
    for (const path of ['/text.xz', '/sha256.xz'])
      expectEqual(await (await readAll(await decompressed(path))).text(), text)
  },

  async 'waits for a stalled reader, and passes its cancel on to the writer'({ get }) {
    const { readable, writable } = createXzDecompressor()
    let outcome = 'pending'
    const written = writable
      .getWriter()
      .write(await (await get('/zeros.xz')).arrayBuffer())
      .then(
        () => (outcome = 'written'),
        () => (outcome = 'refused'),
      )
    const reader = readable.getReader()
    await reader.read()
    await sleep(200)
    expectEqual(outcome, 'pending')
    await reader.cancel(new Error('enough'))
    await written
    expectEqual(outcome, 'refused')
  },

  async 'delivers the output before an error, and then the error'({ decompressed, text }) {
    const chunks = []
    const error = await readAll(await decompressed('/bad-check.xz'), chunks).catch((error) => error)
    expectEqual(error instanceof XzError && error.code, 'LZMA_DATA_ERROR')
    expectEqual(await new Blob(chunks).text(), text)
  },
}

export async function run(origin) {
  const get = (path) => fetch(origin + path)
  const decompressed = async (path) => (await get(path)).body.pipeThrough(createXzDecompressor())
  return runChecks(checks, { get, decompressed, text: await (await get('/text')).text() })
}
