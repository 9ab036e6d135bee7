import { asBytes } from '../../bytes.js'
import { optionsError } from '../../errors.js'
import { badOption, checkBoolean, checkChoice, checkInteger, checkNames } from '../../validate.js'
import { MIN_DICT_SIZE } from '../../lzma/properties.js'
import { ALIGNMENTS, type Filter, type FilterId, filterIds } from '../filter.js'

/** One option of a filter, as {@link listFilters} describes it. */
export type FilterOptionInfo = {
  /** Its name in a filter object. */
  name: string
  /** Its name in a filter string, if it has one. */
  key?: string
} & (
  | { type: 'integer'; min: number; max: number; multipleOf?: number }
  | { type: 'choice'; values: string[] }
  | { type: 'boolean' | 'bytes' }
)

/** A filter, as {@link listFilters} describes it. */
export interface FilterInfo {
  id: FilterId
  options: FilterOptionInfo[]
}

/** @internal Which side options are checked for. A decoder accepts wider ranges than an encoder. */
export type Direction = 'encode' | 'decode'

const MAX_UINT32 = 0xffffffff
const MAX_ENCODER_DICT_SIZE = 0x60000000

function integer(name: string, min: number, max: number, key: string = name): FilterOptionInfo {
  return { name, key, type: 'integer', min, max }
}

/** @internal */
export function optionsOf(id: FilterId, direction: Direction): FilterOptionInfo[] {
  if (id === 'delta') return [integer('dist', 1, 256)]
  if (id !== 'lzma1' && id !== 'lzma2') {
    const multipleOf = ALIGNMENTS[id]
    return [{ name: 'startOffset', key: 'start', type: 'integer', min: 0, max: MAX_UINT32, multipleOf }]
  }
  return [
    integer('preset', 0, 9),
    { name: 'extreme', type: 'boolean' },
    integer('dictSize', MIN_DICT_SIZE, direction === 'encode' ? MAX_ENCODER_DICT_SIZE : MAX_UINT32, 'dict'),
    integer('lc', 0, direction === 'decode' && id === 'lzma1' ? 8 : 4),
    integer('lp', 0, 4),
    integer('pb', 0, 4),
    {
      name: 'mode',
      key: 'mode',
      type: 'choice',
      values: ['fast', 'normal', ...(id === 'lzma2' ? ['store'] : [])],
    },
    integer('niceLen', 2, 273, 'nice'),
    { name: 'mf', key: 'mf', type: 'choice', values: ['hc3', 'hc4', 'bt2', 'bt3', 'bt4', 'ladder'] },
    integer('depth', 0, MAX_UINT32),
    { name: 'presetDict', type: 'bytes' },
  ]
}

/** Every filter, with the options and ranges that a compressor accepts. */
export function listFilters(): FilterInfo[] {
  return filterIds().map((id) => ({ id, options: optionsOf(id, 'encode') }))
}

/** @internal */
export function checkFilterId(id: unknown): FilterId {
  return checkChoice('id of a filter', id ?? null, filterIds())!
}

/** @internal A copy of `filter` with only the options that are set, each within its range. */
export function checkFilter(filter: unknown, direction: Direction): Filter {
  if (typeof filter !== 'object' || !filter) throw badOption('filters', 'made of objects with an id', filter)
  const given = filter as Record<string, unknown>
  const id = checkFilterId(given.id)
  const options = optionsOf(id, direction)
  checkNames(filter, ['id', ...options.map(({ name }) => name)], id)
  const checked: Record<string, unknown> = { id }
  for (const option of options) {
    const value = given[option.name]
    if (value !== undefined) checked[option.name] = checkValue(`${option.name} of ${id}`, option, value)
  }
  const { lc = 3, lp = 0 } = checked as Record<string, number>
  if (lc + lp > 4 && (id === 'lzma2' || direction === 'encode')) {
    throw optionsError(`Options lc and lp of ${id} must add up to at most 4; got ${lc} and ${lp}`)
  }
  return checked as unknown as Filter
}

function checkValue(name: string, option: FilterOptionInfo, value: unknown): unknown {
  switch (option.type) {
    case 'integer':
      if (checkInteger(name, value, option.min, option.max)! % (option.multipleOf ?? 1) === 0) return value
      throw badOption(name, `a multiple of ${option.multipleOf}`, value)
    case 'choice':
      return checkChoice(name, value, option.values)
    case 'boolean':
      return checkBoolean(name, value)
    case 'bytes': {
      const bytes = asBytes(value)
      if (!bytes) throw badOption(name, 'bytes or a string', value)
      // A copy, because coders read it later, and again after a reset.
      return new Uint8Array(bytes)
    }
  }
}
