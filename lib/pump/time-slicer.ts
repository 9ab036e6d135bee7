import { eventLoopTurn, isolatesRequests, now, throwUncaught } from './host.js'

/** How long coders may run before timers and I/O get their turn. */
const SLICE_MS = 10
/** What a stage does between two calls of `isOver`, counted in bytes decoded. */
const STEP_WORK = 16 << 10
/** A slice also ends after this much work with no tick of the clock, which may stand still while code runs. */
const UNTIMED_WORK = 128 * STEP_WORK

/**
 * Shares the thread between coders and the event loop. A slice starts with the first work after a turn of
 * the loop, and all users of one slicer draw on it, so the longest stall does not grow with their number.
 */
export class TimeSlicer {
  private state: 'idle' | 'running' | 'over' = 'idle'
  private deadline: number = 0
  private lastTime: number = 0
  /** The work done since the clock first showed {@link lastTime}. */
  private untimedWork: number = 0
  private readonly waiting: Set<() => void> = new Set()

  /** Whether the slice is used up, after `work` more of it. Starts one if none is running. */
  readonly isOver: (work?: number) => boolean = (work = STEP_WORK) => {
    if (this.state === 'over') return true
    const time = now()
    if (this.state === 'idle') this.startSlice(time)
    else {
      this.untimedWork = time === this.lastTime ? this.untimedWork + work : 0
      if (time >= this.deadline || this.untimedWork >= UNTIMED_WORK) this.state = 'over'
    }
    this.lastTime = time
    return this.state !== 'running'
  }

  /** Adds work that was not passed to {@link isOver}. */
  count(work: number): void {
    this.untimedWork += work
  }

  /** After {@link isOver} was true: runs `task` in a later slice, behind those that wait already. */
  defer(task: () => void): void {
    this.waiting.add(task)
  }

  private startSlice(time: number): void {
    void eventLoopTurn(this.untimedWork >= UNTIMED_WORK).then(this.runWaiting)
    this.state = 'running'
    this.deadline = time + SLICE_MS
    this.untimedWork = 0
  }

  private readonly runWaiting: () => void = () => {
    this.state = 'idle'
    for (const task of this.waiting) {
      if (this.isOver(0)) return
      this.waiting.delete(task)
      try {
        task()
      } catch (error) {
        throwUncaught(error)
      }
    }
  }
}

let shared: TimeSlicer | undefined
const ownSlicers: WeakMap<object, TimeSlicer> = /* @__PURE__ */ new WeakMap()

/** The thread's one slicer; but where requests may not share it, one for each `owner`, such as a read's signal. */
export function timeSlicer(owner: object = {}): TimeSlicer {
  if (shared) return shared
  if (!isolatesRequests()) return (shared = new TimeSlicer())
  if (!ownSlicers.has(owner)) ownSlicers.set(owner, new TimeSlicer())
  return ownSlicers.get(owner)!
}
