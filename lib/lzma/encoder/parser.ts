import type { MatchFinder } from '../finders/match-finder.js'
import type { Model } from '../model.js'
import type { InputWindow } from './input-window.js'
import type { SymbolWriter } from './symbol-writer.generated.js'

/** What every parser works with. */
export interface ParserParts {
  model: Model
  window: InputWindow
  finder: MatchFinder
  writer: SymbolWriter
  /** A match this long is taken without looking for a better one. */
  niceLen: number
}

/** Chooses the symbols that stand for the input. */
export interface Parser {
  /** Writes symbols for one segment: at least one, and none that starts past `horizon` but for the last step. */
  parse(horizon: number): void
  /** The model was reset. */
  reset?(): void
  close?(): void
}
