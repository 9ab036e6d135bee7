import * as xz from 'xz-streams'
import { smoke } from './suite.js'

/** By hand, because `readable-stream` has no `toWeb`, and Node's reads far ahead. */
function pairOf(transform) {
  const chunks = transform[Symbol.asyncIterator]()
  const source = {
    async pull(controller) {
      const { done, value } = await chunks.next()
      if (done) controller.close()
      else controller.enqueue(value)
    },
    cancel: () => void transform.destroy(),
  }
  const sink = {
    write: (chunk) => new Promise((resolve) => transform.write(chunk, resolve)),
    close: () => void transform.end(),
  }
  return { readable: new ReadableStream(source, { highWaterMark: 0 }), writable: new WritableStream(sink) }
}

export const run = (origin, threads) =>
  smoke(xz, { bodyOf: (response) => response.body, pairOf }, origin, threads)
