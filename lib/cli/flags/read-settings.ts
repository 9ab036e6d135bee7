import { basename } from 'node:path'
import { parseArgs } from 'node:util'
import { allFlags, type Flag } from './flags.js'
import { Settings } from './settings.js'

type FlagsByName = Map<string, Flag>

/** What the command's name implies. As in xz, the first of these that occurs anywhere in the name counts. */
const ALIASES: [name: string, implied: Partial<Settings>][] = [
  ['xzcat', { mode: 'decompress', toStdout: true }],
  ['unxz', { mode: 'decompress' }],
  ['lzcat', { format: 'lzma', mode: 'decompress', toStdout: true }],
  ['unlzma', { format: 'lzma', mode: 'decompress' }],
  ['lzma', { format: 'lzma' }],
]

/** Applies the name of `program`, then the flags of `XZ_DEFAULTS`, of `XZ_OPT` and of the command line. */
export function readSettings(program: string, args: string[], env: NodeJS.ProcessEnv): Settings {
  const flags: FlagsByName = new Map()
  for (const flag of allFlags()) {
    for (const name of flag.names) flags.set(name.length === 1 ? `-${name}` : `--${name}`, flag)
  }
  const settings = new Settings()
  Object.assign(settings, ALIASES.find(([name]) => basename(program).includes(name))?.[1])
  for (const variable of ['XZ_DEFAULTS', 'XZ_OPT']) {
    const words = env[variable]?.match(/\S+/g)
    if (words) applyFlags(words, flags, settings, `${variable}: `)
  }
  settings.operands = applyFlags(args, flags, settings, '')
  return settings
}

/** Gives the words that are not flags. `origin` goes before the message of an error. */
function applyFlags(args: string[], flags: FlagsByName, settings: Settings, origin: string): string[] {
  const options = optionsWithValues(args, flags)
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true })
  for (const token of tokens) {
    // As in xz, a request for help is answered whatever follows it.
    if (settings.topic) break
    // `parseArgs` reads `-d-k` as `-d -- -k`, which would drop the `-k` and remove the input.
    if (token.kind === 'option-terminator' && args[token.index] !== '--')
      throw new Error(`${origin}${args[token.index]}: A dash cannot follow a flag; is a space missing?`)
    if (token.kind !== 'option') continue
    try {
      const flag = findFlag(token.rawName, flags)
      if (flag.value === 'required' && token.value === undefined) throw new Error('This flag needs a value')
      if (!flag.value && token.value !== undefined) throw new Error('This flag takes no value')
      flag.apply(settings, token.value)
    } catch (error) {
      throw new Error(`${origin}${token.rawName}: ${(error as Error).message}`, { cause: error })
    }
  }
  return positionals
}

/** Tells `parseArgs` which flags take the next word. It knows no abbreviations, so those in `args` are added. */
function optionsWithValues(args: string[], flags: FlagsByName): Record<string, { type: 'string' }> {
  const options: Record<string, { type: 'string' }> = {}
  for (const written of [...flags.keys(), ...args]) {
    const [name] = namesMatching(written, flags)
    if (flags.get(name)?.value === 'required') options[written.replace(/^--?/, '')] = { type: 'string' }
  }
  return options
}

function findFlag(written: string, flags: FlagsByName): Flag {
  const names = namesMatching(written, flags)
  if (names.length === 0) throw new Error('There is no such flag; --long-help lists them all')
  const flag = flags.get(names[0])!
  if (names.every((name) => flags.get(name) === flag)) return flag
  throw new Error(`This could mean any of ${names.join(', ')}`)
}

/** The flags that `written` could mean. A long name may be cut short. */
function namesMatching(written: string, flags: FlagsByName): string[] {
  if (flags.has(written)) return [written]
  if (!/^--./.test(written)) return []
  return [...flags.keys()].filter((name) => name.startsWith(written))
}
