import { viewOf } from '../../bytes.js'
import type { LzmaProperties } from '../../lzma/properties.js'
import type { BranchFilterId } from '../filter.js'
import { BRANCH_CANDIDATES, likelyDistance, tryBranchFilter, tryDelta } from './evidence.js'
import { type CostEstimate, estimateCost } from './cost-estimate.js'

/** A branch filter, a delta distance, or no filter. */
export type Candidate = BranchFilterId | number | 'none'

/** What is known about one cell of the input. All amounts are estimated bytes of output. */
export interface Survey {
  /** Without a filter. */
  cost: number
  /** What each candidate that was tried saves. It may be negative. */
  savings: Map<Candidate, number>
  /** What the literals cost in each kind of context, without a filter and under each delta that was tried. */
  literalCosts: Map<Candidate, number[]>
  isText: boolean
}

/** The properties that are chosen from: one for each literal context that is estimated, then one for text. */
export const PROPERTY_CHOICES: readonly LzmaProperties[] = [
  { lc: 3, lp: 0, pb: 2 },
  { lc: 4, lp: 0, pb: 2 },
  { lc: 3, lp: 1, pb: 2 },
  { lc: 2, lp: 2, pb: 2 },
  { lc: 4, lp: 0, pb: 0 },
]

/** Less data than this says nothing. */
const MIN_LENGTH = 1024
/** What a branch saves when its target comes to repeat. */
const REPEAT_SAVING = 1.75
/** What a changed branch costs in itself, and within a copy of earlier code, whose long match it breaks. */
const CHANGE_COST = 0.1
const BROKEN_MATCH_COST = 2
/**
 * Data with matches inside a cell has more in the whole dictionary, which the estimate cannot see and delta
 * destroys. So delta must also save this share of what the matches cost.
 */
const UNSEEN_MATCHES = 0.25
/** The estimates favour delta by about this factor, as LZMA adapts to slow drifts in the plain data by itself. */
const DELTA_BIAS = 1.05
/** What a delta that was not tried is taken to lose, as a share of the cost. */
const WRONG_DELTA_LOSS = 0.25
/** Other properties than the presets' must save this share of the cost of the literals. */
const PROPERTY_MARGIN = 0.004
/** What ignoring positions saves on text, and may lose on other data, as shares of the cost. */
const UNALIGNED_SAVING = 0.003
const UNALIGNED_LOSS = 0.01

const total = ({ matches, literals }: CostEstimate): number => matches + Math.min(...literals)

export function savingOf({ savings, cost }: Survey, candidate: Candidate): number {
  return savings.get(candidate) ?? (typeof candidate === 'number' ? -WRONG_DELTA_LOSS * cost : 0)
}

/** What the properties at `index` of {@link PROPERTY_CHOICES} save under a candidate, against the first. */
export function propertySavingOf(
  { literalCosts, cost, isText }: Survey,
  candidate: Candidate,
  index: number,
): number {
  const costs = literalCosts.get(typeof candidate === 'number' ? candidate : 'none')
  if (!costs || index === 0) return 0
  const baseline = costs[0] * (1 - PROPERTY_MARGIN)
  if (index < costs.length) return baseline - costs[index]
  return baseline - costs[1] + cost * (isText ? UNALIGNED_SAVING : -UNALIGNED_LOSS)
}

/**
 * Tries the candidates on a cell, using `spare` as room. `novelty` is the share of it that does not repeat
 * earlier cells, and `lastDistance` a delta that paid before.
 */
export function surveyCell(
  bytes: Uint8Array,
  spare: Uint8Array,
  novelty: number,
  lastDistance?: number,
): Survey {
  const survey: Survey = {
    cost: bytes.length / 2,
    savings: new Map(),
    literalCosts: new Map(),
    isText: false,
  }
  if (bytes.length < MIN_LENGTH) return survey
  survey.isText = isText(bytes)
  const period = survey.isText ? undefined : likelyDistance(bytes)
  const plain = estimateCost(viewOf(bytes), bytes.length, period ?? 1)
  const weighLiterals = ({ literals }: CostEstimate): number[] => literals.map((cost) => cost * novelty)
  survey.cost = total(plain)
  survey.literalCosts.set('none', weighLiterals(plain))
  if (survey.isText) return survey

  for (const distance of new Set([period, lastDistance])) {
    if (distance === undefined) continue
    const filtered = tryDelta(distance, bytes, spare)
    survey.savings.set(
      distance,
      (total(plain) - DELTA_BIAS * total(filtered) - UNSEEN_MATCHES * plain.matches) * novelty,
    )
    survey.literalCosts.set(distance, weighLiterals(filtered))
  }
  // Machine code gains nothing from delta.
  if (Math.max(...survey.savings.values()) > 0) return survey
  for (const id of BRANCH_CANDIDATES) {
    const { changed, newRepeats } = tryBranchFilter(id, bytes, spare)
    const changeCost = CHANGE_COST + BROKEN_MATCH_COST * (1 - novelty) ** 2
    survey.savings.set(id, newRepeats * REPEAT_SAVING * novelty - changed * changeCost)
  }
  return survey
}

/** Text has white space, and no other control characters. Zeros may pad it, as they do in a tar. */
function isText(bytes: Uint8Array): boolean {
  const step = 7
  let spaces = 0
  for (let at = 0; at < bytes.length; at += step) {
    const byte = bytes[at]
    if (byte > 0x20 || byte === 0) continue
    if (byte < 0x09 || (byte > 0x0d && byte < 0x20)) return false
    spaces += step
  }
  return spaces > bytes.length / 100
}
