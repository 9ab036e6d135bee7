import { optionsError } from '../../errors.js'
import { badOption } from '../../validate.js'
import type { Filter } from '../filter.js'
import { checkFilterId, optionsOf } from './filter-options.js'

/** Reads the syntax of `xz --filters`. Values are not checked against their ranges here. */
export function readFilterString(text: string): Filter[] {
  const preset = /^\s*-?(\de?)\s*$/.exec(text)
  if (preset) return [readFilter(`lzma2:preset=${preset[1]}`)]
  return text
    .split(/\s+|--/)
    .filter(Boolean)
    .map(readFilter)
}

function readFilter(text: string): Filter {
  const [, name, list] = /^([^:=]*).?(.*)$/.exec(text)!
  const id = checkFilterId(name)
  const options = optionsOf(id, 'decode').filter(({ key }) => key !== undefined)
  let filter: Record<string, unknown> = { id }
  for (const pair of list.split(',').filter(Boolean)) {
    const [, key, value] = /^([^=]*)=?(.*)$/.exec(pair)!
    const option = options.find((known) => known.key === key)
    if (!option) {
      const keys = options.map((known) => known.key).join(', ')
      throw optionsError(`Unknown option ${key} of ${id}; known are ${keys}`)
    }
    if (key !== 'preset') filter[option.name] = option.type === 'integer' ? readInteger(value) : value
    // As in xz, a preset replaces the options before it.
    else if (/^\de?$/.test(value)) filter = { id, preset: +value[0], ...(value[1] && { extreme: true }) }
    else throw badOption(`preset of ${id}`, '0 to 9, with or without an e after it', value)
  }
  return filter as unknown as Filter
}

/** Reads digits with an optional unit such as `k` or `MiB`. Other text stays text, for the caller to refuse. */
export function readInteger(text: string): number | string {
  const match = /^(\d+)(?:([kKmMgG])i?B?)?$/.exec(text)
  return match ? +match[1] * 1024 ** (match[2] ? 'kmg'.indexOf(match[2].toLowerCase()) + 1 : 0) : text
}
