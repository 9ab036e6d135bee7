// Waiting that an `AbortSignal` can end, for the layers that are written with promises: seek/, tar/ and fs/.
import { misuse } from '../errors.js'
import type { TimeSlicer } from './time-slicer.js'

/** Settles as `work` does, or at once with the reason of `signal`, whether or not the work heeds that. */
export function abortable<T>(work: T | PromiseLike<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const forget = onAbort(signal, reject)
    void Promise.resolve(work).then(resolve, reject).then(forget)
  })
}

/** Calls `listener` when `signal` fires, or now if it has. Returns a function that stops listening. */
export function onAbort(signal: AbortSignal | undefined, listener: (reason: unknown) => void): () => void {
  const notify = (): void => listener(signal!.reason)
  if (signal?.aborted) notify()
  else signal?.addEventListener('abort', notify)
  return () => signal?.removeEventListener('abort', notify)
}

/** Resolves after `ms`, or rejects when `signal` fires and leaves no timer behind. */
export function sleep(ms: number, signal: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout>
  const elapsed = new Promise<void>((resolve) => void (timer = setTimeout(resolve, ms)))
  return abortable(elapsed, signal).finally(() => clearTimeout(timer))
}

/** Lets the event loop have its turn if the time slice is used up, and throws if `signal` has fired. */
export async function takeTurn(slicer: TimeSlicer, signal: AbortSignal): Promise<void> {
  if (slicer.isOver()) await new Promise<void>((resolve) => slicer.defer(resolve))
  signal.throwIfAborted()
}

/** Throws unless the runtime's signals carry a `reason`. QuickJS has none, and React Native's are too old. */
export function requireSignals(): void {
  if (!globalThis.AbortSignal?.prototype.throwIfAborted)
    throw misuse(
      'This runtime has no AbortController whose signals have throwIfAborted; install a polyfill for it',
    )
}

/** The life of one call. It ends with an abort by the caller or with `end`, and all its parts heed `signal`. */
export class Lifetime {
  private readonly controller: AbortController
  readonly signal: AbortSignal
  private readonly forget: () => void

  constructor(callersSignal: AbortSignal | undefined) {
    requireSignals()
    this.controller = new AbortController()
    this.signal = this.controller.signal
    this.forget = onAbort(callersSignal, (reason) => this.controller.abort(reason))
  }

  end(reason?: unknown): void {
    this.forget()
    this.controller.abort(reason)
  }
}
