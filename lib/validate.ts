import { misuse, optionsError, type XzError } from './errors.js'

const NO_CALLBACK = 'This function takes no callback: use what it returns'
/** Not `fetch`, which a browser refuses to run as a method of another object. */
const CALLBACK_NAME = /^(on[A-Z]|filter$)/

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

/** A caller who passes a callback, by the habit of `node:zlib`, would wait for it for ever. */
export function refuseCallback(argument: unknown): void {
  if (typeof argument === 'function') throw misuse(NO_CALLBACK)
}

/** Throws where the runtime lacks a global of the web, as jsdom, Hermes and QuickJS lack many. */
export function requireGlobal(name: keyof typeof globalThis): void {
  if (!globalThis[name]) throw misuse(`This runtime has no ${name}; install a polyfill for it`)
}

/** Throws unless `options` is an object whose own, defined properties are all in `names`. It reads none of those. */
export function checkNames(options: unknown, names: readonly string[], owner: string = ''): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    const hint = typeof options === 'function' ? `. ${NO_CALLBACK}` : ''
    throw optionsError(`Options must be an object; got ${describeValue(options)}${hint}`)
  }
  for (const name of Object.keys(options)) {
    if (!names.includes(name) && (options as Record<string, unknown>)[name] !== undefined) {
      throw optionsError(`Unknown option ${name}${owner && ` of ${owner}`}; known are ${names.join(', ')}`)
    }
  }
}

declare const IS_READ: unique symbol

/**
 * What {@link readOptions} found in a caller's options: a plain object of our own, whose values are not checked yet.
 * The mark exists only for the compiler, which thereby keeps a caller's object out of the lower layers.
 */
export type OptionValues<Options> = Options & { readonly [IS_READ]: true }

/**
 * Reads each of `names` exactly once, be it a getter or inherited, and leaves out those that are `undefined`. A public
 * function calls this before it does anything else with `options`, and never touches that object again.
 */
export function readOptions<Options extends object>(
  options: Options,
  names: readonly string[],
): OptionValues<Options> {
  checkNames(options, names)
  const values: Record<string, unknown> = {}
  for (const name of names) {
    const value = (options as Record<string, unknown>)[name]
    if (value === undefined) continue
    // A callback may be a method of a class, and need its `this`.
    values[name] = typeof value === 'function' && CALLBACK_NAME.test(name) ? value.bind(options) : value
  }
  return values as OptionValues<Options>
}

/** Hands settings that are checked already to a public class or function, in place of its options. */
export class Resolved<Settings> {
  constructor(readonly settings: Settings) {}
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
