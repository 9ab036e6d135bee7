// What the runtime offers for taking turns with the program that hosts us. Test frameworks replace the global
// timers and `queueMicrotask`, and may never run what those were given, so no work waits on them.
import type * as asyncHooks from 'node:async_hooks'
import type * as timers from 'node:timers/promises'
import { builtinModule, isWorkerd } from '../platform/runtime.js'

/** Globals that only one runtime has: Bun, and workerd. A browser's `scheduler` has no `wait`. */
interface Extras {
  Bun?: { sleep(milliseconds: number): Promise<void> }
  scheduler?: { wait?(milliseconds: number): Promise<void> }
}

/** In workerd, a request may neither wait on another's timer nor enter its async context. */
export const isolatesRequests: () => boolean = isWorkerd

/** Milliseconds since some fixed time. A bare engine has only the wall clock. */
export const now = (): number => (globalThis.performance ?? Date).now()

/** Runs a task at once, in some async context. */
export type ContextRunner = (task: () => void) => void

// Looked up at first use, and then kept: small streams would pay for each look-up.
let hooks: typeof asyncHooks | undefined
let nodeTimers: typeof timers | undefined

/** Captures the caller's async context, and so the stores of its `AsyncLocalStorage`s. */
export function captureContext(): ContextRunner {
  if (!hooks && !isolatesRequests()) hooks = builtinModule('node:async_hooks')
  if (!hooks) return (task) => task()
  const resource = new hooks.AsyncResource('XzStream')
  return (task) => resource.runInAsyncScope(task)
}

/** What a callback throws is an uncaught exception, not the rejection of a promise that nobody sees. */
export function throwUncaught(error: unknown): void {
  // A bare engine, such as QuickJS, has no other way to report it.
  if (!globalThis.queueMicrotask) return void Promise.reject(error)
  queueMicrotask(() => {
    throw error
  })
}

/**
 * Resolves once timers and I/O have had a turn. In workerd the clock stands still while code runs, and moves only
 * by the time that is waited for. `mustMoveClock` asks for a real wait there, so that timers come due.
 */
export function eventLoopTurn(mustMoveClock: boolean): Promise<void> {
  const { Bun, scheduler } = globalThis as Extras
  // Either may be faked: `Bun.sleep` by Bun's test runner, and `setImmediate` by other frameworks. Bun's
  // `scheduler.yield` is no way out, because it calls `setImmediate`.
  if (Bun) return Promise.race([Bun.sleep(0), new Promise<void>(globalThis.setImmediate)])
  return (
    scheduler?.wait?.(mustMoveClock ? 1 : 0) ??
    (nodeTimers ??= builtinModule('node:timers/promises'))?.scheduler.yield() ??
    new Promise(postTask)
  )
}

/**
 * For browsers, which delay nested `setTimeout` calls by 4 ms, but not messages. It would not do for Bun and Deno,
 * which deliver messages before timers. A bare engine has neither, and no event loop that could take a turn.
 */
function postTask(task: () => void): void {
  try {
    const { port1, port2 } = new globalThis.MessageChannel()
    port1.onmessage = () => {
      // An open port would keep some runtimes alive.
      port1.close()
      task()
    }
    port2.postMessage(0)
  } catch {
    // The class is missing, or as in the Edge runtime of Next.js, it is there only to throw.
    if ('setTimeout' in globalThis) setTimeout(task)
    else task()
  }
}

/** `setTimeout` treats a longer delay as 1 ms. */
export const MAX_TIMEOUT = 2 ** 31 - 1

/**
 * A timeout that can be started again. It stays stopped even if a test framework has swapped the timers in
 * the meantime, so that `clearTimeout` does not know it.
 */
export class Timer {
  private pending: ReturnType<typeof setTimeout> | undefined

  constructor(
    private readonly task: () => void,
    private readonly keepsAlive: boolean = true,
  ) {}

  get isRunning(): boolean {
    return this.pending !== undefined
  }

  /** Replaces the wait that is running, if any. */
  start(milliseconds: number): void {
    this.stop()
    const pending = setTimeout(() => {
      if (this.pending !== pending) return
      this.pending = undefined
      this.task()
    }, milliseconds)
    if (!this.keepsAlive) pending.unref?.()
    this.pending = pending
  }

  stop(): void {
    if (this.isRunning) clearTimeout(this.pending)
    this.pending = undefined
  }
}
