import { scratch, WASM } from '../../kernels/language.source.js'
import { window } from '../../kernels/window.source.js'
import { Distance, SymbolSize, Table, SymbolOutcome } from '../constants.js'
import { literalTable, model, probabilities } from '../model.source.js'
import { decodeSymbols } from './decode-symbols.source.js'
import { lastByte, registers, stagedInput } from './registers.source.js'

/** The probabilities that one symbol can change: all but the literal tables, then one of those. */
const saved: Uint16Array = scratch(Uint16Array, Table.Literal + Table.LiteralSize)

/** `count` is a multiple of 4. */
function copyProbabilities(
  source: Uint16Array,
  from: number,
  target: Uint16Array,
  to: number,
  count: number,
): void {
  if (WASM) {
    for (let i = 0; i < count; i += 4) write<u64>(target, 2 * (to + i), read<u64>(source, 2 * (from + i)))
  } else target.set(source.subarray(from, from + count), to)
}

/** Decodes one symbol into `room` bytes, 0 or 1, and returns a `SymbolOutcome`. Unless it is `Decoded`, it is undone. */
export function trySymbol(stagedEnd: number, room: number): number {
  const range = registers.range
  const code = registers.code
  const inPos = registers.inPos
  const position = registers.position
  const limit = registers.limit
  const state = model.state
  const rep0 = model.rep0
  const rep1 = model.rep1
  const rep2 = model.rep2
  const rep3 = model.rep3
  const previousByte = lastByte()
  const table = literalTable(position, previousByte)
  copyProbabilities(probabilities, 0, saved, 0, Table.Literal)
  copyProbabilities(probabilities, table, saved, Table.Literal, Table.LiteralSize)

  // With so little room every match is left pending, so at most one byte of the window changes.
  registers.limit = position + room
  decodeSymbols(-1)
  registers.limit = limit
  const isShort = registers.inPos > stagedEnd
  if (!isShort && (room === 1 || model.rep0 === Distance.EndMarker)) return SymbolOutcome.Decoded

  copyProbabilities(saved, 0, probabilities, 0, Table.Literal)
  copyProbabilities(saved, Table.Literal, probabilities, table, Table.LiteralSize)
  // A literal came from stale input, and the window may be the caller's array.
  if (registers.position > position) window.setUint8(position, 0)
  registers.range = range
  registers.code = code
  registers.inPos = inPos
  registers.position = position
  registers.pendingLength = 0
  model.state = state
  model.rep0 = rep0
  model.rep1 = rep1
  model.rep2 = rep2
  model.rep3 = rep3
  return isShort ? SymbolOutcome.Short : SymbolOutcome.Refused
}

/**
 * Decodes symbols as `decodeSymbols` does, where no input follows `stagedEnd`, and returns a `SymbolOutcome`. A symbol that
 * reads too far is then damage, so only its output is taken back, and the model need not be saved for each.
 */
export function decodeLastSymbols(stagedEnd: number): number {
  // What lies there may be another stream's.
  for (let at = 0; at < SymbolSize.Max; at++) stagedInput[stagedEnd + at] = 0
  do {
    const inPos = registers.inPos
    const position = registers.position
    decodeSymbols(-1)
    if (registers.inPos > stagedEnd) {
      registers.inPos = inPos
      registers.position = position
      registers.pendingLength = 0
      return SymbolOutcome.Short
    }
  } while (registers.pendingLength === 0 && registers.position < registers.limit)
  return SymbolOutcome.Decoded
}
