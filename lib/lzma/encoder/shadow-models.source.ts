// To choose `lc`, `lp` and `pb` from the data, the symbols that are written are also priced by a model for each of a
// few choices: its shadow. Literals depend only on `lc` and `lp`, and all else only on `pb`. So the two costs are
// kept apart, and the best literals of one shadow can be combined with the best `pb` of another.
import { fieldList, fields, owned } from '../../kernels/language.source.js'
import { Probability, Table } from '../constants.js'
import { adapted, model, useProperties } from '../model.source.js'
import { chancePrice, Price } from './bit-prices.source.js'
import { Shadow } from './limits.js'
import { codeDecisions, Decision, decisions, queue } from './range-encoder.source.js'
import { registers } from './registers.source.js'
import { matchLog, writeLiteral, writeMatchAs, written } from './symbol-writer.source.js'

export const shadowProbabilities: Uint16Array = owned(Uint16Array, Shadow.Count * Shadow.Size)

/** For each shadow, in 32nds of a bit since they were last taken: the cost of literals, and that of all else. */
const costs: Int32Array = fieldList(2 * Shadow.Count)

/** Where the symbols start that are to be written again, and the state of the model there. */
const mark = fields({ position: 0, logged: 0, state: 0, rep0: 0, rep1: 0, rep2: 0, rep3: 0 })

const enum Replay {
  /** The queue is emptied once it has this many decisions. */
  Decisions = 4096,
  /** In place of a shadow: the range encoder, with the true model. */
  ForReal = -1,
}

/** Has the shadows forget everything, and starts to log the matches. */
export function resetShadows(): void {
  for (let i = 0; i < Shadow.Count * Shadow.Size; i++) shadowProbabilities[i] = Probability.Even
  registers.logs = 1
}

/** Notes where the next symbols start. Unless the log `isKept`, they replace what it has. */
export function markSymbols(isKept: number): void {
  if (isKept === 0) registers.logged = 0
  mark.position = registers.position
  mark.logged = registers.logged
  mark.state = model.state
  mark.rep0 = model.rep0
  mark.rep1 = model.rep1
  mark.rep2 = model.rep2
  mark.rep3 = model.rep3
}

/** Has a shadow price, and learn from, the symbols since the mark. */
export function priceInShadow(shadow: number, lc: number, lp: number, pb: number): void {
  const trueLc = model.lc
  const literalPositionMask = model.literalPositionMask
  const positionMask = model.positionMask
  useProperties(lc, lp, pb)
  model.state = mark.state
  model.rep0 = mark.rep0
  model.rep1 = mark.rep1
  model.rep2 = mark.rep2
  model.rep3 = mark.rep3
  replay(mark.position, mark.logged, shadow)
  model.lc = trueLc
  model.literalPositionMask = literalPositionMask
  model.positionMask = positionMask
}

/** Returns one of a shadow's two costs, and starts it again from 0. */
export function takeShadowCost(shadow: number, ofLiterals: number): number {
  const cost = costs[2 * shadow + ofLiterals]
  costs[2 * shadow + ofLiterals] = 0
  return cost
}

/** Codes all the symbols of the log once more, from `start` on. The model must be fresh, as it was then. */
export function recodeLog(start: number): void {
  replay(start, 0, Replay.ForReal)
}

/** Writes the symbols from `start` to the position again, which leaves the same state and distances as it did then. */
function replay(start: number, firstEntry: number, shadow: number): void {
  const end = registers.position
  const matches = written.matches
  const reps = written.reps
  registers.position = start
  registers.logs = 0
  let entry = firstEntry
  while (registers.position < end) {
    if (entry < registers.logged && matchLog[entry] === registers.position) {
      writeMatchAs(matchLog[entry + 1] >> 1, matchLog[entry + 2], matchLog[entry + 1] & 1)
      entry += Shadow.EntrySize
    } else writeLiteral()
    if (queue.length < Replay.Decisions && registers.position < end) continue
    if (shadow === Replay.ForReal) codeDecisions()
    else priceDecisions(shadow)
  }
  registers.logs = 1
  written.matches = matches
  written.reps = reps
}

function priceDecisions(shadow: number): void {
  const first = shadow * Shadow.Size
  const count = queue.length
  let total = 0
  let ofLiterals = 0
  for (let i = 0; i < count; i++) {
    const decision = decisions[i]
    // Even bits cost the same in every model.
    if (decision >= Decision.EvenBits) i += 2
    else {
      const ifOne = 0 - (decision & 1)
      const probability = shadowProbabilities[first + (decision >> 1)]
      const price = chancePrice(probability ^ (ifOne & (Probability.One - 1))) >> Price.Shift
      shadowProbabilities[first + (decision >> 1)] = adapted(probability, ~ifOne)
      total += price
      ofLiterals += price & ((2 * Table.Literal - 1 - decision) >> 31)
    }
  }
  costs[2 * shadow] += total - ofLiterals
  costs[2 * shadow + 1] += ofLiterals
  queue.length = 0
}
