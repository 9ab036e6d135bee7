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
