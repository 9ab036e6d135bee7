import { dataError, XzError } from '../../errors.js'
import { Arena } from '../../kernels/arena.js'
import type { AnyArena } from '../../kernels/script-arena.js'
import { min } from '../../math.js'
import { type Memory, nextCapacity } from '../../memory/memory.js'
import type { Buffers } from '../../stage.js'
import { Overshoot } from '../constants.js'
import { MIN_DICT_SIZE } from '../properties.js'
import { type Kernels, Own, program, type Registers } from './program.generated.js'

/** Keeps positions within 31 bits. xz writes no dictionary above 1.5 GiB. */
const MAX_HISTORY = 0x7f000000
/** A decoder can pause only between runs, and is many times slower until the engine has compiled it. */
const MAX_RUN = 16 << 10
const GROWTH_FACTOR = 4

/** A multiple of 16, so that the low bits of a position survive wrapping. */
const roundUp = (size: number): number => Math.ceil(size / 16) * 16

/** The bytes that the window of a dictionary comes to. */
export function windowSize(dictSize: number): number {
  return Math.min(roundUp(Math.max(dictSize, MIN_DICT_SIZE)), MAX_HISTORY) + Overshoot.Bytes
}

/**
 * The decoder's history. It grows with the output until it holds the dictionary, and is circular from then
 * on. Where the caller keeps all output in one array, JavaScript uses that array instead.
 *
 * Decoding goes in runs: `beginRun` sets `limit`, bytes are put at `position`, `endRun` hands them out.
 */
export class Window {
  private readonly registers: Registers
  private runStart: number = 0
  private isOutput: boolean = false

  constructor(
    private readonly dictSize: number,
    readonly arena: AnyArena<Kernels, Registers>,
  ) {
    this.registers = arena.registers
    this.registers.reach = windowSize(dictSize) - Overshoot.Bytes
  }

  /** How many bytes the run still has room for. */
  get room(): number {
    return this.registers.limit - this.registers.position
  }

  private get bytes(): Uint8Array {
    return this.arena.arrays[Own.window]
  }

  /** Forgets the history. */
  reset(): void {
    this.registers.position = this.registers.wrapLength = 0
  }

  /** Starts the history with bytes that are not output. */
  preload(presetDict: Uint8Array): void {
    const kept = presetDict.subarray(Math.max(0, presetDict.length - this.registers.reach))
    this.grow(kept.length)
    this.bytes.set(kept)
    this.registers.position = kept.length
  }

  /** Makes room for at most `wanted` bytes, and for at least one if `wanted` and the output allow. */
  beginRun(io: Buffers, wanted: number): void {
    const { registers } = this
    const count = Math.min(wanted, io.outputLeft, MAX_RUN)
    if (this.bytes.length === 0 && !this.arena.isWasm) this.isOutput ||= io.keepsOutput
    if (this.isOutput) this.viewOutput(io, count)
    else if (registers.position === this.bytes.length && count > 0) {
      if (registers.position < registers.reach + Overshoot.Bytes) this.grow(registers.position + 1)
      else {
        registers.wrapLength = registers.position
        registers.position = 0
      }
    }
    this.runStart = registers.position
    registers.windowLength = this.bytes.length
    registers.limit = Math.min(this.runStart + count, this.bytes.length)
  }

  /** Fills the run with input, as far as there is any. */
  store(io: Buffers): void {
    const { registers } = this
    registers.position += io.readInto(this.bytes, registers.position, registers.limit)
  }

  /** Outputs the bytes of the run, and returns their count. */
  endRun(io: Buffers): number {
    const { position } = this.registers
    if (this.isOutput) io.outPos += position - this.runStart
    else io.writeFrom(this.bytes, this.runStart, position)
    return position - this.runStart
  }

  /** Throws unless the history reaches `distance + 1` bytes back. */
  checkDistance(distance: number): void {
    const { position, wrapLength, reach } = this.registers
    if (distance >>> 0 < min(position + wrapLength, reach)) return
    if (position + wrapLength >= MAX_HISTORY && distance >>> 0 < this.dictSize) {
      throw new XzError(
        'LZMA_MEM_ERROR',
        `A match reaches further back than the limit of ${MAX_HISTORY} bytes`,
      )
    }
    throw dataError('a match reaches back beyond the dictionary')
  }

  /** Copies as much of a match as the run has room for, and returns the count. */
  repeat(distance: number, length: number): number {
    const { bytes, registers } = this
    let { position } = registers
    const count = min(length, this.room)
    const end = position + count
    let source = position - distance - 1
    if (source < 0) {
      const wrapped = min(-source, count)
      bytes.copyWithin(position, source + registers.wrapLength, source + registers.wrapLength + wrapped)
      position += wrapped
      source = 0
    }
    if (distance === 0) {
      bytes.fill(bytes[source], position, end)
      position = end
    }
    // A match that overlaps itself is periodic, so each round can copy all that the rounds before it made.
    while (position < end) {
      const part = min(position - source, end - position)
      bytes.copyWithin(position, source, source + part)
      position += part
    }
    registers.position = end
    return count
  }

  close(): void {
    this.arena.close()
  }

  private viewOutput(io: Buffers, count: number): void {
    const { registers } = this
    if (registers.position > MAX_HISTORY + MAX_RUN) registers.position -= MAX_RUN
    this.arena.borrow(Own.window, io.output.subarray(io.outPos - registers.position, io.outPos + count))
  }

  private grow(needed: number): void {
    this.arena.reserve(
      Own.window,
      nextCapacity(needed, this.registers.reach + Overshoot.Bytes, GROWTH_FACTOR),
    )
  }
}

/** A window on the back end that `memory` chooses. `presetDict` starts the history, and is not output. */
export function openWindow(
  { dictSize, presetDict }: { dictSize: number; presetDict?: Uint8Array },
  memory: Memory,
): Window {
  const window = new Window(dictSize, new Arena(program, memory, [windowSize(dictSize)]))
  if (presetDict?.length) window.preload(presetDict)
  return window
}
