import { optionsError, type XzError } from './errors.js'

/** A caller's value, as an error message shows it. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `'${value}'`
  if (typeof value === 'bigint') return `${value}n`
  if (Array.isArray(value)) return `an array of ${value.length}`
  if (typeof value === 'function') return 'a function'
  return typeof value === 'object' && value !== null ? 'an object' : String(value)
}

export function badOption(name: string, expected: string, value: unknown): XzError {
  return optionsError(`Option ${name} must be ${expected}; got ${describeValue(value)}`)
}

/** Throws unless `options` is an object whose defined properties are all in `names`. */
export function checkNames(options: unknown, names: readonly string[], owner: string = ''): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw optionsError(`Options must be an object; got ${describeValue(options)}`)
  }
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !names.includes(name)) {
      throw optionsError(`Unknown option ${name}${owner && ` of ${owner}`}; known are ${names.join(', ')}`)
    }
  }
}

// Each of these passes `undefined` through, so that the caller can add `?? default`.

export function checkInteger(
  name: string,
  value: unknown,
  min: number,
  max: number = Number.MAX_SAFE_INTEGER,
): number | undefined {
  if (value === undefined) return undefined
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value
  throw badOption(name, `an integer from ${min} to ${max}`, value)
}

/** A count of bytes, where `Infinity` means no limit. */
export function checkLimit(name: string, value: unknown): number | undefined {
  if (value === undefined || value === Infinity) return value
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0) return value
  throw badOption(name, 'an integer from 0 up, or Infinity', value)
}

export function checkChoice<T>(name: string, value: unknown, choices: readonly T[]): T | undefined {
  if (value === undefined || choices.includes(value as T)) return value as T | undefined
  throw badOption(name, `one of ${choices.map(describeValue).join(', ')}`, value)
}

export function checkBoolean(name: string, value: unknown): boolean | undefined {
  return checkChoice(name, value, [true, false])
}

export function checkFunction<T>(name: string, value: T): T {
  if (value === undefined || typeof value === 'function') return value
  throw badOption(name, 'a function', value)
}
