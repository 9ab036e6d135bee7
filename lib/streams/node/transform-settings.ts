import { badOption, checkInteger, type OptionValues } from '../../validate.js'
import type { TransformSettings } from './types.js'

export const TRANSFORM_OPTION_NAMES: readonly (keyof TransformSettings)[] = [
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

/** Picks out the options of `Transform` itself, and checks them. */
export function transformSettings(options: OptionValues<TransformSettings>): TransformSettings {
  const settings: Record<string, unknown> = {}
  for (const name of TRANSFORM_OPTION_NAMES) {
    const value = options[name]
    if (value === undefined) continue
    if (/highWaterMark/i.test(name)) checkInteger(name, value, 0)
    if (/objectMode/i.test(name) && value) throw badOption(name, 'false, as xz works on bytes', value)
    settings[name] = value
  }
  // The coder needs bytes, so strings are always decoded.
  if (settings.decodeStrings === false) settings.decodeStrings = true
  return settings
}
