/** Chooses the symbols that stand for the input. */
export interface Parser {
  /** Writes symbols for one segment: at least one, and none that starts past `horizon` but for the last step. */
  parse(horizon: number): void
  /** The model was reset. */
  reset?(): void
  close?(): void
}
