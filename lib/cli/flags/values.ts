import { totalmem } from 'node:os'
import { readInteger } from '../../filters/options/filter-string.js'
import type { ListedBlock } from './settings.js'

/** xz reads numbers of 64 bits. As a double, the largest of those is this. */
export const MAX_INTEGER = 2 ** 64

/** A whole number up to `max`, with an optional binary unit, or the word `max`. */
export function parseInteger(text: string, max: number = MAX_INTEGER): number {
  if (text === 'max') return max
  const value = readInteger(text.trimStart())
  if (typeof value === 'string')
    throw new Error(`'${text}' is not a whole number, alone or with KiB, MiB or GiB after it`)
  if (value > max) throw new Error(`${text} is more than ${max}`)
  return value
}

/** Bytes, or a percentage of the machine's memory. 0 unsets the limit. */
export function parseMemoryLimit(text: string): number {
  if (!text.endsWith('%')) return parseInteger(text) || Infinity
  const percent = parseInteger(text.slice(0, -1), 100)
  if (percent === 0) throw new Error('A percentage must be from 1 to 100')
  return Math.floor((totalmem() * percent) / 100)
}

export function parseChoice<const T extends string>(text: string, choices: readonly T[]): T {
  if (choices.includes(text as T)) return text as T
  throw new Error(`'${text}' is not one of ${choices.join(', ')}`)
}

/** Items such as `1:2MiB`, between commas. An empty item repeats the one before, and a last size of 0 is the rest. */
export function parseBlockList(text: string): ListedBlock[] {
  const blocks: ListedBlock[] = []
  let takesRest = false
  for (const item of text.split(',')) {
    if (takesRest) throw new Error('Only the last size can be 0')
    if (item === '' && blocks.length > 0) {
      blocks.push(blocks.at(-1)!)
      continue
    }
    const [, chain = '0', sizeText] = /^(?:(\d):)?(.*)$/s.exec(item)!
    const size = parseInteger(sizeText)
    takesRest = size === 0
    blocks.push({ size: size || Infinity, chainNumber: Number(chain) })
  }
  return blocks
}
