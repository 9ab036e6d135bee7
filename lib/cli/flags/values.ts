import { totalmem } from 'node:os'

/** A whole number up to `max`, with an optional binary unit, or the word `max`. */
export function parseInteger(text: string, max: number): number {
  if (text === 'max') return max
  const match = /^\s*(\d+)(?:([kKmMgG])i?B?)?$/.exec(text)
  if (!match) throw new Error(`'${text}' is not a whole number, alone or with KiB, MiB or GiB after it`)
  const value = Number(match[1]) * 1024 ** (match[2] ? 'kmg'.indexOf(match[2].toLowerCase()) + 1 : 0)
  if (value > Math.min(max, 2 ** 64)) throw new Error(`${text} is more than ${Math.min(max, 2 ** 64)}`)
  return value
}

/** Bytes, or a percentage of the machine's memory. 0 and `max` mean no limit. */
export function parseMemoryLimit(text: string): number {
  if (!text.endsWith('%')) return parseInteger(text, Infinity) || Infinity
  const percent = parseInteger(text.slice(0, -1), 100)
  if (percent === 0) throw new Error('A percentage must be from 1 to 100')
  return Math.floor((totalmem() * percent) / 100)
}

export function parseChoice<const T extends string>(text: string, choices: T[]): T {
  if (choices.includes(text as T)) return text as T
  throw new Error(`'${text}' is not one of ${choices.join(', ')}`)
}
