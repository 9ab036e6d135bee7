import { LZMA_FINISH } from '../actions.js'
import { toBytes } from '../bytes.js'
import type { Plan } from '../pump/engine.js'
import { detachedInputError, Pump } from '../pump/pump.js'
import { Buffers } from '../stage.js'
import type { CallQueue } from './call-queue.js'
import type { WholeOutput } from './whole-output.js'

/** What an asynchronous one-shot call has to do. */
export interface WholeWork {
  /** A string is encoded only when its turn has come, so that a call which waits holds no copy of it. */
  input: Uint8Array | string
  output: WholeOutput
  /** About how many bytes there are on the longer side. */
  size: number
}

/** Codes all of `input` through a pump, so in time slices or on threads, once `queue` gives it its turn. */
export function codeWhole(
  plan: Plan,
  { input, output, size }: WholeWork,
  queue: CallQueue,
): Promise<Uint8Array<ArrayBuffer>> {
  const { signal, onProgress } = plan
  const { length } = input
  return new Promise<void>((resolve, reject) => {
    const finish = (): void => {
      try {
        pump.stop()
      } catch {
        // The caller's cache or signal has thrown. The call has its outcome, and the next must get its turn.
      }
      ticket.leave()
    }
    const fail = (reason: unknown): void => {
      reject(reason)
      finish()
    }
    const end = (): void => {
      resolve()
      finish()
    }
    const start = (): void => {
      try {
        // The call before this one may have ended by the same signal, whose later listeners have not run yet.
        if (signal?.aborted) throw signal.reason
        if (input.length < length) throw detachedInputError()
        pump.write(toBytes(input), LZMA_FINISH)
      } catch (error) {
        fail(error)
      }
    }
    const report: Plan['onProgress'] = (progress) => {
      ticket.report(progress.bytesWritten)
      onProgress?.(progress)
    }
    // Until its first write, a pump holds no large array. It is made now for the sake of the signal and the context.
    const pump = new Pump({ ...plan, onProgress: report }, output, {
      push: () => true,
      end,
      fail,
      abort: fail,
    })
    const ticket = queue.ticketFor({ size, threads: plan.threading?.count ?? 0, start })
    pump.watchSignal()
    if (!signal?.aborted) ticket.join()
  }).then(() => output.take())
}

/** Codes all of `input` on the calling thread, without a pause. */
export function codeWholeSync(
  { engine, signal, onProgress }: Plan,
  input: Uint8Array,
  output: WholeOutput,
): Uint8Array<ArrayBuffer> {
  const io = new Buffers()
  io.setInput(input)
  try {
    for (let done = false; !done;) {
      if (signal?.aborted) throw signal.reason
      output.open(io)
      done = engine.run(io, LZMA_FINISH)
      output.close(io)
      onProgress?.({ bytesRead: engine.totalIn, bytesWritten: engine.totalOut })
    }
  } finally {
    engine.close()
  }
  return output.take()
}
