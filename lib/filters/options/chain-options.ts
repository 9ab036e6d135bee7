// From the option `filters` to a chain. A string is first read into objects (filter-string.ts). Each object is checked
// against the table of its filter's options (filter-options.ts). This file checks their order, and fills in the defaults.
import { optionsError } from '../../errors.js'
import { presetSettings, presetShape } from '../../lzma/settings.js'
import { badOption } from '../../validate.js'
import {
  type BranchFilter,
  type DecoderChain,
  type DeltaFilter,
  type EncoderChain,
  type Filter,
  isLzma,
  type LzmaFilter,
  MAX_FILTERS,
  type Prefilter,
} from '../filter.js'
import { checkFilter, type Direction } from './filter-options.js'
import { readFilterString } from './filter-string.js'

export const DEFAULT_PRESET = 6

/** The caller's chain as checked objects, without defaults. */
export function checkChain(chain: unknown, direction: Direction): Filter[] {
  const list: unknown = typeof chain === 'string' ? readFilterString(chain) : chain
  const length = Array.isArray(list) ? list.length : 0
  if (length < 1 || length > MAX_FILTERS) {
    throw badOption('filters', `1 to ${MAX_FILTERS} filters, as an array or a string`, chain)
  }
  return Array.from({ length }, (_, index) => {
    const filter = checkFilter((list as unknown[])[index], direction)
    if (isLzma(filter) === (index === length - 1)) return filter
    throw optionsError(
      `Option filters must have lzma2 or lzma1 last, and only there; got ${filter.id} as filter ${index + 1} of ${length}`,
    )
  })
}

export function resolvePrefilter(filter: DeltaFilter | BranchFilter): Prefilter {
  return filter.id === 'delta' ? { dist: 1, ...filter } : { startOffset: 0, ...filter }
}

/** Fills in what a checked filter leaves out, from its own preset or else the one given. */
export function resolveLzma(
  { preset, extreme, mode, ...options }: LzmaFilter,
  outerPreset: number = DEFAULT_PRESET,
  outerExtreme: boolean = false,
): EncoderChain['lzma'] {
  const defaults = presetSettings(preset ?? outerPreset, extreme ?? (preset === undefined && outerExtreme))
  const isStored = mode === 'store'
  return {
    ...defaults,
    ...options,
    mode: isStored ? 'fast' : (mode ?? defaults.mode),
    isStored,
    choosesProperties:
      defaults.isThorough &&
      options.id === 'lzma2' &&
      (options.mf ?? defaults.mf) === 'ladder' &&
      (options.lc ?? options.lp ?? options.pb) === undefined,
  } as EncoderChain['lzma']
}

export function resolveEncoderChain(chain: unknown, preset?: number, extreme?: boolean): EncoderChain {
  const filters = checkChain(chain, 'encode')
  const lzma = resolveLzma(filters.pop() as LzmaFilter, preset, extreme)
  return { prefilters: (filters as Prefilter[]).map(resolvePrefilter), lzma }
}

export function resolveDecoderChain(chain: unknown): DecoderChain {
  const filters = checkChain(chain, 'decode')
  const last = filters.pop() as LzmaFilter
  const lzma = { ...presetShape(last.preset ?? DEFAULT_PRESET), ...last } as DecoderChain['lzma']
  return { prefilters: (filters as Prefilter[]).map(resolvePrefilter), lzma }
}
