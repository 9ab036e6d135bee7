import type { Action } from './actions.js'

export const NO_BYTES: Uint8Array = /* @__PURE__ */ new Uint8Array(0)
const neverPause = (): boolean => false

/**
 * The two buffers that a stage works between. A stage reads `input[inPos, inEnd)`, writes
 * `output[outPos, outEnd)` and advances both positions, also when it throws. A layer bounds the stage
 * under it by lowering an end for the length of one call.
 */
export class Buffers {
  input: Uint8Array = NO_BYTES
  inPos: number = 0
  inEnd: number = 0
  output: Uint8Array = NO_BYTES
  outPos: number = 0
  outEnd: number = 0
  /**
   * The caller's promise that in every call `output[0, outPos)` holds all earlier output unchanged, and
   * that the rest of `output` is free to scribble on. A decoder may then use it as its window.
   */
  keepsOutput: boolean = false
  /**
   * Asked by slow stages after each step of work. Once true, it stays true until the call has returned. A call
   * that pauses is not stuck, even if it moved neither position: a prefilter may hold back all that it made.
   */
  shouldPause: () => boolean = neverPause

  get inputLeft(): number {
    return this.inEnd - this.inPos
  }

  get outputLeft(): number {
    return this.outEnd - this.outPos
  }

  setInput(input: Uint8Array, start: number = 0, end: number = input.length): void {
    this.input = input
    this.inPos = start
    this.inEnd = end
  }

  setOutput(output: Uint8Array, start: number = 0, end: number = output.length): void {
    this.output = output
    this.outPos = start
    this.outEnd = end
  }

  /** Moves as much input as there is into `target[start, end)`, and returns the count. */
  readInto(target: Uint8Array, start: number, end: number): number {
    const count = Math.min(end - start, this.inputLeft)
    copyBytes(this.input, this.inPos, target, start, count)
    this.inPos += count
    return count
  }

  /** Writes as much of `source[start, end)` as fits, and returns the count. */
  writeFrom(source: Uint8Array, start: number, end: number): number {
    const count = Math.min(end - start, this.outputLeft)
    copyBytes(source, start, this.output, this.outPos, count)
    this.outPos += count
    return count
  }
}

/** Below this many bytes, making a view for `set` costs more than a loop. */
const SHORT_COPY = 48

/** Copies between ranges that do not overlap. */
export function copyBytes(
  source: Uint8Array,
  from: number,
  target: Uint8Array,
  to: number,
  count: number,
): void {
  if (count < SHORT_COPY) for (let i = 0; i < count; i++) target[to + i] = source[from + i]
  else target.set(new Uint8Array(source.buffer, source.byteOffset + from, count), to)
}

/** One layer of coding: a container, a block, a filter chain or a filter. Resumable at any byte. */
export interface Stage {
  /**
   * Works until it needs more input, needs more room, is told to pause, or is done, and returns whether
   * it is done. An encoder is done when it has read all input and written all of the flush or finish that
   * `action` asks for; the caller repeats the action, with no new input, until then. A decoder is done at
   * the end of its data, and reads no byte past that. Damage is thrown as an `XzError`, after the output
   * that came before it has been written.
   */
  code(io: Buffers, action: Action): boolean
  /** Gives back the stage's arrays. It may be called twice; nothing else may be called after it. */
  close(): void
}

/** Runs `stage` on at most `count` bytes of the input. */
export function codeAtMost(stage: Stage, io: Buffers, count: number, action: Action): boolean {
  const { inEnd } = io
  if (count < io.inputLeft) io.inEnd = io.inPos + count
  try {
    return stage.code(io, action)
  } finally {
    io.inEnd = inEnd
  }
}
