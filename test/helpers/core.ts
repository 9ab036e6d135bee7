import { type Action, LZMA_FINISH, LZMA_RUN } from '../../lib/actions.js'
import type { XzDecoderOptions } from '../../lib/core/decoder-options.js'
import { XzDecoder } from '../../lib/core/xz-decoder.js'
import type { XzError } from '../../lib/errors.js'
import { Buffers } from '../../lib/stage.js'
import { cut, seeded } from './data.js'

type Coder = Pick<XzDecoder, 'code'>
type Size = number | (() => number)

/** How to cut the input and the output: into pieces of a size, or of the sizes that a function returns. */
export interface Cuts {
  input?: Size
  output?: Size
}

export const BYTEWISE: Cuts = { input: 1, output: 1 }

/** Repeatable cuts of 1 to `largest` bytes on both sides, more of them short than long. */
export function randomCuts(seed: number, largest = 20_000): Cuts {
  const next = seeded(seed)
  const size = () => 1 + next(1 + next(1 + next(largest)))
  return { input: size, output: size }
}

/** Each call decodes a byte or more, and each of three prefilters holds back 15 at most. */
const MAX_SILENT_PAUSES = 45

/** A coder that is told to pause whenever it asks. It goes on after a pause with nothing read or written. */
export function pausing(coder: Pick<XzDecoder, 'run'>, onSilentPause = () => {}): Coder {
  return {
    code(input, output, action = LZMA_RUN) {
      const io = new Buffers()
      io.setInput(input as Uint8Array)
      io.setOutput(output as Uint8Array)
      for (let silentPauses = 0; ; silentPauses++) {
        let hasPaused = false
        io.shouldPause = () => (hasPaused = true)
        const done = coder.run(io, action)
        if (done || !hasPaused || io.inPos + io.outPos > 0 || silentPauses === MAX_SILENT_PAUSES) {
          return { read: io.inPos, written: io.outPos, done }
        }
        onSilentPause()
      }
    },
  }
}

/** Passes all of `input` and repeats `action` until it is complete. Output is added to `pieces`. */
export function feed(
  coder: Coder,
  input: Uint8Array,
  action: Action,
  pieces: Uint8Array[],
  room: Size = 65536,
) {
  for (let rest = input; ;) {
    const output = Buffer.allocUnsafe(typeof room === 'number' ? room : room())
    const { read, written, done } = coder.code(rest, output, action)
    if (written > 0) pieces.push(output.subarray(0, written))
    rest = rest.subarray(read)
    if (rest.length === 0 && (done || (action === LZMA_RUN && written === 0))) return
    if (read === 0 && written === 0 && !done) throw new Error('The coder makes no progress')
  }
}

/** All the output for `input`, and the error that ended it, if any. */
export function attempt(coder: Coder, input: Uint8Array, cuts: Cuts = {}) {
  const pieces: Uint8Array[] = []
  let error: XzError | undefined
  try {
    const parts = cuts.input ? cut(input, cuts.input) : []
    for (const part of parts) feed(coder, part, LZMA_RUN, pieces, cuts.output)
    feed(coder, cuts.input ? new Uint8Array(0) : input, LZMA_FINISH, pieces, cuts.output)
  } catch (thrown) {
    if ((thrown as Error).name !== 'XzError') throw thrown
    error = thrown as XzError
  }
  return { output: Buffer.concat(pieces), error }
}

export function codeAll(coder: Coder, input: Uint8Array, cuts?: Cuts) {
  const { output, error } = attempt(coder, input, cuts)
  if (error) throw error
  return output
}

export function decode(input: Uint8Array, options?: XzDecoderOptions, cuts?: Cuts) {
  return codeAll(new XzDecoder(options), input, cuts)
}

export function tryDecode(input: Uint8Array, options?: XzDecoderOptions, cuts?: Cuts) {
  return attempt(new XzDecoder(options), input, cuts)
}
