import { readFileSync } from 'node:fs'
import { readSettings } from './flags/read-settings.js'
import { codeFile } from './coding/code-file.js'
import { planCoding } from './coding/plan.js'
import { Reporter } from './messages/reporter.js'
import type { Settings } from './flags/settings.js'
import { takeProgressSignal } from './process/signals.js'
import { STDIN, STDIN_NAME, type InputName } from './files/input-file.js'

/** Does what the arguments and the environment ask for, and gives the exit status. */
export async function runCommand(args: string[], env: NodeJS.ProcessEnv): Promise<number> {
  const reporter = new Reporter()
  takeProgressSignal((): void => reporter.progress?.show())
  try {
    const settings = readSettings(args, env)
    reporter.configure(settings)
    if (settings.topic) (await import('./flags/help.js')).printTopic(settings.topic, settings)
    else await workOnFiles(settings, reporter)
  } catch (error) {
    reporter.report(error)
  }
  return reporter.status
}

async function workOnFiles(settings: Settings, reporter: Reporter): Promise<void> {
  const names = inputNames(settings)
  const forEachFile = async (work: (name: InputName) => Promise<void>): Promise<void> => {
    for (const name of names) {
      try {
        await work(name)
      } catch (error) {
        reporter.report(error, name === STDIN ? STDIN_NAME : name)
      }
    }
  }
  if (settings.mode === 'list') {
    const listing = new (await import('./list/listing.js')).Listing(settings, names)
    await forEachFile((name: InputName): Promise<void> => listing.add(name))
    listing.finish()
  } else {
    const plan = await planCoding(settings, reporter)
    await forEachFile((name: InputName): Promise<void> => codeFile(name, plan, settings, reporter))
  }
}

function inputNames({ operands, nameList }: Settings): InputName[] {
  const names = operands.map((name: string): InputName => (name === '-' ? STDIN : name))
  if (!nameList) return names.length > 0 ? names : [STDIN]
  const { path, separator } = nameList
  if (path === undefined && names.includes(STDIN)) {
    throw new Error('Standard input cannot give both data and the names of files')
  }
  const listed = readFileSync(path ?? 0, 'utf8').split(separator)
  // A name that was cut short could be that of another file.
  if (listed.pop() !== '') throw new Error(`${path ?? STDIN_NAME}: The list ends in the middle of a name`)
  return [...names, ...listed.filter(Boolean)]
}
