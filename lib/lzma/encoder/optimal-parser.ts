import type { Memory } from '../../memory/memory.js'
import { prepareGraph } from './parse-graph.js'
import { type ParseContext, parseOptimally } from './parse-optimally.generated.js'
import type { Parser, ParserParts } from './parser.js'
import { PriceTables } from './price-tables.js'

/** Chooses symbols by their price in bits. */
export class OptimalParser implements Parser {
  private readonly tables: PriceTables
  private readonly context: ParseContext

  constructor(parts: ParserParts, skipMargin: number, memory: Memory) {
    this.tables = new PriceTables(parts.writer, memory)
    const { model, window, finder, writer, niceLen } = parts
    this.context = {
      model,
      window,
      finder,
      writer,
      niceLen,
      prices: this.tables.prices,
      skipMargin,
    }
    prepareGraph()
  }

  parse(horizon: number): void {
    this.tables.refresh(this.context.model.positionMask)
    parseOptimally(this.context, horizon)
  }

  reset(): void {
    this.tables.expire()
  }

  close(): void {
    this.tables.close()
  }
}
