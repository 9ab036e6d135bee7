import type { Engine } from './engine.js'

/** An engine for the calling thread, and how a pump is to drive it. */
export interface Plan<E extends Engine = Engine> {
  engine: E
  signal?: AbortSignal
  onProgress?: (progress: { bytesRead: number; bytesWritten: number }) => void
  flushTimeout?: number
  /** Present where threads were asked for. */
  threading?: Threading<E>
}

export interface Threading<E extends Engine> {
  /** How many threads are meant to be used. */
  count: number
  /** Gives an engine to take the place of the unused one in the plan, or nothing to keep that. Rejects where no worker can start. */
  start(wake: () => void, firstByte: number): Promise<E | undefined>
}
