// LZMA data is a sequence of symbols: literals, and matches that copy earlier output. The kernel in decode-
// symbols.source.ts decodes them into a `Window`, which remembers the output and hands it on. The kernel takes only the
// common case. This file feeds it, and deals with the ends of the input and with matches that need a check.
import { dataError } from '../../errors.js'
import type { AnyArena } from '../../kernels/script-arena.js'
import { min } from '../../math.js'
import { type Buffers, copyBytes } from '../../stage.js'
import { Distance, Staged, SymbolSize, SymbolOutcome } from '../constants.js'
import { LZMA2_MAX_LITERAL_BITS, type LzmaProperties, modelSize } from '../properties.js'
import { type Kernels, Own, type Registers } from './program.generated.js'
import { type Window, windowSize } from './window.js'

/** A zero byte, then the four bytes of `code`. */
const START_BYTES = 5
/** A JavaScript engine that catches the symbol loop in a long call compiles it from there, to worse code that stays. */
const SCRIPT_CALL_INPUT = 192

/**
 * Decodes LZMA symbols into a window, resumably. The symbol loop never checks for the end of the input: it
 * runs freely while a whole symbol is surely at hand, and the last symbols are tried one by one, and undone
 * if they read too far.
 */
export class LzmaDecoder {
  /** The last symbol was the end marker. */
  metEndMarker: boolean = false
  private readonly arena: AnyArena<Kernels, Registers>
  private readonly registers: Registers
  private startBytesLeft: number = START_BYTES
  /** Input that has been read, and is the start of an incomplete symbol. */
  private readonly carry: Uint8Array = new Uint8Array(SymbolSize.Max)
  private carryLength: number = 0
  /** How many staged bytes become the next carry. */
  private incompleteLength: number = 0

  constructor(private readonly window: Window) {
    this.arena = window.arena
    this.registers = window.arena.registers
    this.restart()
  }

  /** A match is decoded, but not all copied. */
  get isInsideMatch(): boolean {
    return this.registers.pendingLength > 0
  }

  /** The range coder stands as it does at the end of its data. Meaningful after {@link readLastByte}. */
  get isAtEnd(): boolean {
    return this.registers.code === 0
  }

  /** Starts the model afresh. Due before the first symbol. */
  reset({ lc, lp, pb }: LzmaProperties): void {
    this.arena.reserve(Own.probabilities, modelSize(lc + lp))
    this.arena.kernels.resetModel(lc, lp, pb)
  }

  /** Expects the start of a new range coder's data. The model goes on. */
  restart(): void {
    this.startBytesLeft = START_BYTES
    this.registers.range = -1
  }

  /**
   * Decodes at most `wanted` bytes to the output and stops at an end marker, or when told to pause. `io.outPos`
   * tells how far it came. Returns false if it stopped for lack of input. With `hasAllInput` that is final.
   */
  decode(io: Buffers, wanted: number, hasAllInput: boolean = false): boolean {
    if (!this.readStartBytes(io)) return false
    const end = io.outPos + Math.min(wanted, io.outputLeft)
    let hasInput = true
    while (hasInput && io.outPos < end && !this.metEndMarker) {
      this.window.beginRun(io, end - io.outPos)
      try {
        hasInput = this.fillRun(io, hasAllInput)
      } finally {
        this.window.endRun(io)
      }
      // With no input left, a pause would look like a wait for more.
      if (io.outPos < end && io.inputLeft > 0 && io.shouldPause()) break
    }
    return hasInput
  }

  /** Takes the next symbol if it is the end marker, which needs no room. 'unknown' is for lack of input. */
  peekEndMarker(io: Buffers): 'marker' | 'data' | 'unknown' {
    if (this.isInsideMatch) return 'data'
    this.window.beginRun(io, 0)
    const stagedEnd = this.stage(io, SymbolSize.Max)
    const outcome = this.noteOutcome(this.arena.kernels.trySymbol(stagedEnd, 0), stagedEnd)
    if (outcome === SymbolOutcome.Refused) return 'data'
    this.takeMatch()
    this.unstage(io)
    return outcome === SymbolOutcome.Short ? 'unknown' : 'marker'
  }

  /** Takes the byte, if any, that the range coder is owed after its last symbol. False for lack of input. */
  readLastByte(io: Buffers): boolean {
    const { registers } = this
    if (registers.range >>> 24 !== 0) return true
    if (io.inputLeft === 0) return false
    registers.range <<= 8
    registers.code = (registers.code << 8) | io.input[io.inPos++]
    return true
  }

  private readStartBytes(io: Buffers): boolean {
    for (; this.startBytesLeft > 0; this.startBytesLeft--) {
      if (io.inputLeft === 0) return false
      const byte = io.input[io.inPos++]
      if (this.startBytesLeft === START_BYTES && byte !== 0)
        throw dataError('LZMA data does not start with 0')
      this.registers.code = (this.registers.code << 8) | byte
    }
    return true
  }

  /** Fills the window's run, or returns false for lack of input. */
  private fillRun(io: Buffers, hasAllInput: boolean): boolean {
    const { registers, window, arena } = this
    const callInput = arena.isWasm ? Staged.Size : SCRIPT_CALL_INPUT
    this.copyPendingMatch()
    while (window.room > 0 && !this.metEndMarker) {
      // Staging more than the run is likely to use would be wasted on a caller with a small output buffer.
      const stagedEnd = this.stage(io, window.room + 2 * SymbolSize.Max)
      const lastSafeStart = stagedEnd - SymbolSize.Max
      try {
        do {
          if (registers.inPos <= lastSafeStart) {
            arena.kernels.decodeSymbols(min(lastSafeStart, registers.inPos + callInput))
          } else if (stagedEnd - this.carryLength < io.inputLeft) break
          else {
            const { kernels } = arena
            const outcome = hasAllInput
              ? kernels.decodeLastSymbols(stagedEnd)
              : kernels.trySymbol(stagedEnd, 1)
            if (this.noteOutcome(outcome, stagedEnd) === SymbolOutcome.Short) return false
          }
          this.takeMatch()
        } while (window.room > 0 && !this.metEndMarker)
      } finally {
        this.unstage(io)
      }
    }
    return true
  }

  /** Copies the carry and then the input to where the symbol loop reads, and returns their length. */
  private stage(io: Buffers, wanted: number): number {
    const count = Math.min(io.inputLeft, wanted, Staged.Size - this.carryLength)
    copyBytes(this.carry, 0, this.arena.staging, 0, this.carryLength)
    copyBytes(io.input, io.inPos, this.arena.staging, this.carryLength, count)
    this.registers.inPos = this.incompleteLength = 0
    return this.carryLength + count
  }

  /** Marks as read what the symbols used, and carries the start of one that is incomplete. */
  private unstage(io: Buffers): void {
    const used = this.registers.inPos
    io.inPos += used + this.incompleteLength - this.carryLength
    copyBytes(this.arena.staging, used, this.carry, 0, this.incompleteLength)
    this.carryLength = this.incompleteLength
  }

  private noteOutcome(outcome: SymbolOutcome, stagedEnd: number): SymbolOutcome {
    if (outcome === SymbolOutcome.Short) this.incompleteLength = stagedEnd - this.registers.inPos
    return outcome
  }

  /** Deals with a match that the symbol loop left pending. */
  private takeMatch(): void {
    if (!this.isInsideMatch) return
    if (this.registers.pendingDistance === Distance.EndMarker) {
      this.metEndMarker = true
      this.registers.pendingLength = 0
    } else {
      this.window.checkDistance(this.registers.pendingDistance)
      this.copyPendingMatch()
    }
  }

  private copyPendingMatch(): void {
    const { registers } = this
    if (registers.pendingLength > 0) {
      registers.pendingLength -= this.window.repeat(registers.pendingDistance, registers.pendingLength)
    }
  }
}

/** What decides a decoder's memory. Without `lc` and `lp`, the largest that LZMA2 allows. */
export interface DecoderShape {
  dictSize: number
  lc?: number
  lp?: number
}

/** The bytes an LZMA decoder holds once its output has filled the dictionary. */
export function lzmaDecoderMemory({ dictSize, lc = LZMA2_MAX_LITERAL_BITS, lp = 0 }: DecoderShape): number {
  return windowSize(dictSize) + modelSize(lc + lp)
}
