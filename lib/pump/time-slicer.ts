/** How long coders may run before timers and I/O get their turn. */
const SLICE_MS = 10

/** Read once, so that a test framework's fake timers cannot stall coding. */
const immediate: ((task: () => void) => unknown) | undefined = globalThis.setImmediate

/**
 * Shares the thread between coders and the event loop. A slice starts with the first work after a turn of
 * the loop, and all users of one slicer draw on it, so the longest stall does not grow with their number.
 */
export class TimeSlicer {
  /** When the running slice ends; 0 while none runs. */
  private deadline: number = 0
  private readonly waiting: Set<() => void> = new Set()

  /** Whether the slice is used up. Starts one if none is running. */
  readonly isOver: () => boolean = (): boolean => {
    if (this.deadline !== 0) return performance.now() >= this.deadline
    this.deadline = performance.now() + SLICE_MS
    afterEventLoopTurn(this.startNextSlice)
    return false
  }

  /** After {@link isOver} was true: runs `task` in a later slice, behind those that wait already. */
  defer(task: () => void): void {
    this.waiting.add(task)
  }

  private readonly startNextSlice: () => void = (): void => {
    this.deadline = 0
    for (const task of this.waiting) {
      if (this.isOver()) return
      this.waiting.delete(task)
      task()
    }
  }
}

let shared: TimeSlicer | undefined

/** The thread's one slicer; but in workerd, where a request may not wait on another's timer, a new one. */
export function timeSlicer(): TimeSlicer {
  if (shared) return shared
  if (globalThis.navigator?.userAgent === 'Cloudflare-Workers') return new TimeSlicer()
  return (shared = new TimeSlicer())
}

/** A macrotask, without the 4 ms that browsers add to nested `setTimeout` calls. */
function afterEventLoopTurn(task: () => void): void {
  if (immediate) immediate(task)
  else if (typeof MessageChannel === 'undefined') setTimeout(task)
  else {
    const { port1, port2 } = new MessageChannel()
    port1.onmessage = (): void => {
      // An open port would keep some runtimes alive.
      port1.close()
      task()
    }
    port2.postMessage(0)
  }
}
