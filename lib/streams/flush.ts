import { LZMA_FULL_FLUSH, LZMA_SYNC_FLUSH } from '../actions.js'
import { CANNOT_FLUSH } from '../core/xz-encoder.js'
import { optionsError } from '../errors.js'

/** The result of a compressor's `flush`. A flush that is refused leaves the stream as it was. */
export function flushPromise(
  canFlush: boolean,
  action: unknown,
  start: (resolve: () => void, reject: (error: unknown) => void) => void,
): Promise<void> {
  if (action !== LZMA_SYNC_FLUSH && action !== LZMA_FULL_FLUSH) {
    const message = `The action of a flush must be LZMA_SYNC_FLUSH or LZMA_FULL_FLUSH; got ${String(action)}`
    return Promise.reject(optionsError(message))
  }
  if (!canFlush) return Promise.reject(optionsError(`Cannot flush: ${CANNOT_FLUSH}`))
  const promise = new Promise<void>(start)
  // The stream reports its own failure, so a flush that nobody awaits is no unhandled rejection.
  promise.catch((): void => {})
  return promise
}
