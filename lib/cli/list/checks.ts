import type { FoundCheck } from '../../core.js'

/** The checks that have a name: the library's name, the ID in the format, and the name in a listing. */
const NAMED_CHECKS: readonly (readonly [FoundCheck, number, string])[] = [
  ['none', 0, 'None'],
  ['crc32', 1, 'CRC32'],
  ['crc64', 4, 'CRC64'],
  ['sha256', 10, 'SHA-256'],
]
const ID_COUNT = 16

export function checkId(check: FoundCheck): number {
  return NAMED_CHECKS.find(([name]): boolean => name === check)?.[1] ?? Number(check.replace('unknown-', ''))
}

/** The size doubles with every third ID. */
export function checkSize(check: FoundCheck): number {
  const id = checkId(check)
  return id === 0 ? 0 : 2 << Math.ceil(id / 3)
}

export function checkLabel(check: FoundCheck): string {
  return checkLabels(1 << checkId(check))[0]
}

/** The names for a set of IDs, one bit each. */
export function checkLabels(checks: number): string[] {
  const labels: string[] = []
  for (let id = 0; id < ID_COUNT; id++) {
    if (checks & (1 << id))
      labels.push(NAMED_CHECKS.find((named): boolean => named[1] === id)?.[2] ?? `Unknown-${id}`)
  }
  return labels.length > 0 ? labels : ['None']
}
