import { badOption, checkInteger } from '../../validate.js'
import { splitOptions } from '../options.js'
import type { TransformSettings } from './types.js'

const NAMES: readonly (keyof TransformSettings)[] = [
  'highWaterMark',
  'readableHighWaterMark',
  'writableHighWaterMark',
  'allowHalfOpen',
  'autoDestroy',
  'emitClose',
  'encoding',
  'defaultEncoding',
  'decodeStrings',
  'objectMode',
  'readableObjectMode',
  'writableObjectMode',
]

/** Separates our options from those of `Transform` itself, and checks the latter. */
export function splitTransformOptions<T extends object>(
  options: T & TransformSettings,
): [T, TransformSettings] {
  const [settings, ours] = splitOptions<TransformSettings>(options, NAMES)
  for (const [name, value] of Object.entries(settings)) {
    if (/highWaterMark/i.test(name)) checkInteger(name, value, 0)
    if (/objectMode/i.test(name) && value) throw badOption(name, 'false, as xz works on bytes', value)
  }
  // The coder needs bytes, so strings are always decoded.
  if (settings.decodeStrings === false) settings.decodeStrings = true
  return [ours as T, settings]
}
