import { LZMA_FINISH } from '../actions.js'
import { misuse } from '../errors.js'
import type { Plan } from '../pump/engine.js'
import { Pump } from '../pump/pump.js'
import { Buffers } from '../stage.js'
import type { WholeOutput } from './whole-output.js'

/** A caller who passes a callback, by the habit of `node:zlib`, would wait for it for ever. */
export function refuseCallback(argument: unknown): void {
  if (typeof argument === 'function') throw misuse('This function takes no callback: use what it returns')
}

/** Codes all of `input` through a pump, so in time slices or on threads. */
export function codeWhole(
  plan: Plan,
  input: Uint8Array,
  output: WholeOutput,
): Promise<Uint8Array<ArrayBuffer>> {
  return new Promise<void>((resolve, reject) => {
    const fail = (reason: unknown): void => {
      pump.stop()
      reject(reason)
    }
    const end = (): void => {
      pump.stop()
      resolve()
    }
    const pump = new Pump(plan, output, { push: () => true, end, fail, abort: fail })
    pump.watchSignal()
    pump.write(input, LZMA_FINISH)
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
