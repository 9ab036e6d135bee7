// `filters: 'auto'`. The input is cut into cells, and `surveyCell` estimates what each filter would save on each.
// The chooser weighs those savings against the cost of a change, since another prefilter needs a new block.
import type { LzmaProperties } from '../../lzma/properties.js'
import type { Memory } from '../../memory/memory.js'
import type { Prefilter } from '../filter.js'
import { DuplicateFinder, duplicateFinderSize } from './duplicates.js'
import {
  type Candidate,
  PROPERTY_CHOICES,
  propertySavingOf,
  savingOf,
  type Survey,
  surveyCell,
} from './survey.js'

/** The input is judged in parts of this size, which are called cells. Filters change only between cells. */
export const CELL_SIZE = 64 << 10

/** How to encode one cell. */
export interface Choice {
  /** The same array as for the cell before, if the block is to go on. */
  prefilters: Prefilter[]
  /** The same object as for the cell before, if they are to stay. */
  properties: LzmaProperties
}

interface Cell extends Survey {
  /** The cost of the data from here on that repeats data before here, which a new block could not refer to. */
  lossIfCut: number
}

/** What it costs to learn the probabilities anew, in bytes of output. */
const RESET_COST = 2048
/** A new block also loses short matches: this share of the cost of the data on its smaller side. */
const SHORT_MATCH_LOSS = 0.015
/** A filter must save this many bytes a cell, to be worth its time. */
const FILTER_MARGIN = 8

export function filterChooserMemory(dictSize: number): number {
  return CELL_SIZE + duplicateFinderSize(dictSize)
}

/**
 * Chooses filters for a sequence of cells, each time from what it has seen of the cells ahead. The choices depend
 * only on the cells and on the order of the calls.
 */
export class FilterChooser {
  /** The cells that have been surveyed, but not yet decided. */
  private readonly ahead: Cell[] = []
  private readonly duplicates: DuplicateFinder
  private readonly spare: Uint8Array
  /** The delta that saved most on the latest cell. It is tried on the next one too. */
  private lastDistance: number | undefined
  /** The prefilter of the open block, if there is one. */
  private candidate: Candidate | undefined
  /** Its lc, lp and pb, as an index into `PROPERTY_CHOICES`. */
  private context: number | undefined
  private choice: Choice | undefined
  private costSoFar: number = 0

  constructor(
    private readonly dictSize: number,
    private readonly memory: Memory,
  ) {
    this.duplicates = new DuplicateFinder(dictSize, memory)
    this.spare = memory.bytes(CELL_SIZE)
  }

  /** Looks at the next cell of the input. */
  add(bytes: Uint8Array): void {
    const { ahead } = this
    const repeated = this.duplicates.add(bytes, Math.ceil(this.dictSize / CELL_SIZE))
    let crossing = repeated.reduce((sum, count) => sum + count)
    const survey = surveyCell(bytes, this.spare, Math.max(0, 1 - crossing / bytes.length), this.lastDistance)
    ahead.push({ ...survey, lossIfCut: 0 })
    // A cut before an earlier cell would part this cell from what it repeats of the cells before that one.
    for (let back = 1; back <= ahead.length && crossing > 0; crossing -= repeated[back++]) {
      ahead[ahead.length - back].lossIfCut += (crossing * survey.cost) / bytes.length
    }
    let bestSaving = 0
    this.lastDistance = undefined
    for (const [candidate, saving] of survey.savings) {
      if (typeof candidate !== 'number' || saving <= bestSaving) continue
      this.lastDistance = candidate
      bestSaving = saving
    }
  }

  /** Decides on the oldest cell that is not yet decided. */
  choose(): Choice {
    const candidate = this.chooseCandidate()
    if (candidate !== this.candidate) this.endBlock()
    const context = this.chooseContext(candidate)
    this.choice = {
      prefilters: this.choice?.prefilters ?? prefiltersOf(candidate),
      properties: context === this.context ? this.choice!.properties : { ...PROPERTY_CHOICES[context] },
    }
    this.candidate = candidate
    this.context = context
    this.costSoFar += this.ahead.shift()!.cost
    return this.choice
  }

  /** The next cell starts a block in any case. */
  endBlock(): void {
    this.candidate = this.context = this.choice = undefined
    this.costSoFar = 0
  }

  close(): void {
    this.duplicates.close()
    this.memory.release(this.spare)
  }

  private chooseCandidate(): Candidate {
    const candidates = new Set<Candidate>(['none', this.candidate ?? 'none'])
    let costAfter = 0
    for (const { savings, cost } of this.ahead) {
      for (const [candidate, saving] of savings) if (saving > FILTER_MARGIN) candidates.add(candidate)
      costAfter += cost
    }
    let costBefore = this.costSoFar
    const switchCosts = this.ahead.map(({ cost, lossIfCut }) => {
      const smallerSide = Math.min(costBefore, costAfter)
      costBefore += cost
      costAfter -= cost
      return RESET_COST + lossIfCut + SHORT_MATCH_LOSS * smallerSide
    })
    const saving = (candidate: Candidate, index: number): number =>
      candidate === 'none' ? 0 : savingOf(this.ahead[index], candidate) - FILTER_MARGIN
    return firstOfBestChoices([...candidates], this.candidate, saving, switchCosts)
  }

  private chooseContext(candidate: Candidate): number {
    const saving = (context: number, index: number): number =>
      propertySavingOf(this.ahead[index], candidate, context)
    const switchCosts = this.ahead.map(() => RESET_COST)
    return firstOfBestChoices([...PROPERTY_CHOICES.keys()], this.context, saving, switchCosts)
  }
}

function prefiltersOf(candidate: Candidate): Prefilter[] {
  if (candidate === 'none') return []
  return [
    typeof candidate === 'number' ? { id: 'delta', dist: candidate } : { id: candidate, startOffset: 0 },
  ]
}

/**
 * Of all ways to give each cell one of the options, finds the one that saves most, and returns its option
 * for the first cell. Changing the option before cell `index` costs `switchCosts[index]`.
 */
function firstOfBestChoices<Option>(
  options: Option[],
  current: Option | undefined,
  saving: (option: Option, index: number) => number,
  switchCosts: number[],
): Option {
  // Going backwards: the most that the cells from `index` on can save, for each option that the first may have.
  const totals = options.map(() => 0)
  for (let index = switchCosts.length - 1; index >= 0; index--) {
    const afterSwitch = Math.max(...totals) - (switchCosts[index + 1] ?? 0)
    for (let i = 0; i < options.length; i++)
      totals[i] = saving(options[i], index) + Math.max(totals[i], afterSwitch)
  }
  const best = Math.max(...totals)
  const stays = current !== undefined && totals[options.indexOf(current)] >= best - switchCosts[0]
  return stays ? current : options[totals.indexOf(best)]
}
