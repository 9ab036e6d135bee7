import type { FileFacts, Totals } from './facts.js'

/** Turns facts into lines. */
export interface Layout {
  /** `number` counts the files that could be listed, from 1. */
  file(facts: FileFacts, number: number): Iterable<string>
  totals(totals: Totals): Iterable<string>
}
