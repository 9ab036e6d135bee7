import { isolatesRequests } from '../pump/host.js'

/** Calls up to this size share the first lane. Each further lane takes calls up to `LANE_FACTOR` times as large. */
const FIRST_LANE_SIZE = 4 << 10
const LANE_FACTOR = 8
/** How many calls that have turned out too large for their lanes may go on outside them. */
const MAX_OVERSIZED = 4

/** A one-shot call, as the queue sees it. */
export interface Call {
  /** How many bytes it is expected to go through. */
  readonly size: number
  /** How many workers it may use, or 0 for the calling thread. */
  readonly threads: number
  /** Called when its turn has come. It must not throw. */
  start(): void
}

/** A call's place in the queue. */
export interface Ticket {
  /** Starts the call, now or when its turn has come. */
  join(): void
  /** Tells how much output the call has made, which may show that its `size` was too low. */
  report(outputLength: number): void
  /** Gives up the call's turn, or its wait for one. It may be called twice. */
  leave(): void
}

/** Calls of about one size. They start in the order that they came in. */
class Lane {
  private readonly waiting: Set<Call> = new Set()
  private readonly running: Set<Call> = new Set()
  private isStarting: boolean = false

  add(call: Call): void {
    this.waiting.add(call)
    this.startCalls()
  }

  isRunning(call: Call): boolean {
    return this.running.has(call)
  }

  remove(call: Call): void {
    if (this.running.delete(call) || this.waiting.delete(call)) this.startCalls()
  }

  /** A call may end, or make another, before its `start` returns. The loop that is running then sees to the next. */
  private startCalls(): void {
    if (this.isStarting) return
    this.isStarting = true
    for (const call of this.waiting) {
      // A second call on the calling thread would only take time from the first. Workers get one call to spare, so
      // that they have work while a result is on its way.
      if (this.running.size > call.threads) break
      this.waiting.delete(call)
      this.running.add(call)
      call.start()
    }
    this.isStarting = false
  }
}

/**
 * Bounds how many one-shot calls hold a coder at once. Calls wait only for those of about their own size, and the lanes
 * share the time slices, so neither small calls nor large ones hold up the others.
 *
 * Nothing here can wait in a circle, because a call that runs has all its input and needs no reader. That is not so for
 * streams, which therefore never queue.
 */
export class CallQueue {
  /** By the largest size that each takes. */
  private readonly lanes: Map<number, Lane> = new Map()
  private readonly threadedLanes: Map<number, Lane> = new Map()
  private readonly oversized: Set<Call> = new Set()

  ticketFor(call: Call): Ticket {
    let laneSize = FIRST_LANE_SIZE
    while (laneSize < call.size) laneSize *= LANE_FACTOR
    const lane = laneIn(call.threads > 0 ? this.threadedLanes : this.lanes, laneSize)
    const { oversized } = this
    return {
      join: () => lane.add(call),
      report(outputLength: number): void {
        if (
          outputLength <= laneSize * LANE_FACTOR ||
          oversized.size >= MAX_OVERSIZED ||
          !lane.isRunning(call)
        )
          return
        oversized.add(call)
        lane.remove(call)
      },
      leave(): void {
        oversized.delete(call)
        lane.remove(call)
      },
    }
  }
}

function laneIn(lanes: Map<number, Lane>, size: number): Lane {
  if (!lanes.has(size)) {
    lanes.set(size, new Lane())
    // Where a request may not wait for another's work, only calls that are made in one go share a lane.
    if (isolatesRequests()) void Promise.resolve().then(() => lanes.delete(size))
  }
  return lanes.get(size)!
}
