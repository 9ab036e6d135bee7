import { type ByteInput, toBytes } from '../bytes.js'
import { optionsError } from '../errors.js'
import { type Filter, type FilterChain, type FilterId, filterWithNumber, isLzma } from '../filters/filter.js'
import { readProperties, writeProperties } from '../filters/filter-properties.js'
import {
  checkChain,
  DEFAULT_PRESET,
  resolveLzma,
  resolvePrefilter,
} from '../filters/options/chain-options.js'
import { checkFilter, checkFilterId, optionsOf } from '../filters/options/filter-options.js'
import { badOption } from '../validate.js'

/**
 * Reads a chain in the syntax of `xz --filters`, such as `'x86 lzma2:preset=6,dict=1MiB'` or just `'9e'`.
 * The objects have only the options that the text sets.
 */
export function parseFilters(text: string): Filter[] {
  if (typeof text !== 'string') throw badOption('filters', 'a string', text)
  return checkChain(text, 'decode')
}

/** Writes a chain in the syntax of `xz --filters`, which has no room for a `presetDict`. */
export function formatFilters(filters: FilterChain): string {
  return checkChain(filters, 'decode').map(formatFilter).join(' ')
}

function formatFilter(filter: Filter): string {
  const values: Record<string, unknown> = { ...filter }
  if (isLzma(filter)) {
    if (filter.presetDict) throw optionsError('Option presetDict cannot be written in a filter string')
    if (filter.extreme) values.preset = `${filter.preset ?? DEFAULT_PRESET}e`
    if (filter.dictSize) values.dictSize = formatExactSize(filter.dictSize)
  }
  const pairs: string[] = []
  for (const { name, key } of optionsOf(filter.id, 'decode'))
    if (key && name in values) pairs.push(`${key}=${values[name]}`)
  return pairs.length > 0 ? `${filter.id}:${pairs.join(',')}` : filter.id
}

/** @internal A size above 0, in the largest binary unit that divides it. */
export function formatExactSize(size: number): string {
  let power = 0
  while (size % 1024 ** (power + 1) === 0) power++
  return size / 1024 ** power + ['', 'KiB', 'MiB', 'GiB'][power]
}

/**
 * The bytes that .xz, 7z and zip store to describe a filter: 5 for LZMA1, 1 for LZMA2 and delta, 0 or 4 for a
 * branch filter. LZMA2 rounds its dictionary up.
 */
export function encodeFilterProperties(filter: Filter): Uint8Array<ArrayBuffer> {
  const checked = checkFilter(filter, 'decode')
  return new Uint8Array(writeProperties(isLzma(checked) ? resolveLzma(checked) : resolvePrefilter(checked)))
}

/** The filter that `bytes` describe, fit to decode a raw stream. `id` is its name, or its number in .xz. */
export function decodeFilterProperties(id: FilterId | number, bytes: ByteInput): Filter {
  const properties = toBytes(bytes)
  const name = typeof id === 'number' ? (filterWithNumber(id) ?? id) : id
  return readProperties(checkFilterId(name), properties, 0, properties.length)
}
