// The command, which takes xz's flags and gives its exit statuses. The words and the environment become `Settings`
// (flags/), and then each file in turn is coded (coding/), listed (list/) or repaired. Whatever is thrown for a file
// becomes one line and a status (messages/), and the next file follows. What only some modes need is loaded with
// `import()`, which keeps the start short.
import { processFile, type StartCoding } from './coding/process-file.js'
import { type InputName, NameList, requireIntact, shownName, STDIN } from './files/names.js'
import { readSettings } from './flags/read-settings.js'
import type { Settings } from './flags/settings.js'
import { Reporter } from './messages/reporter.js'
import { takeProgressSignal } from './process.js'

/** Does what the name `program`, the arguments and the environment ask for, and gives the exit status. */
export async function runCommand(program: string, args: string[], env: NodeJS.ProcessEnv): Promise<number> {
  const reporter = new Reporter()
  takeProgressSignal(() => reporter.progress?.show())
  try {
    const settings = readSettings(program, args, env)
    reporter.configure(settings)
    if (settings.topic) (await import('./flags/help.js')).printTopic(settings.topic, settings)
    else await workOnFiles(settings, reporter)
  } catch (error) {
    reporter.report(error)
  }
  return reporter.status
}

async function workOnFiles(settings: Settings, reporter: Reporter): Promise<void> {
  if (settings.blockList && (settings.mode !== 'compress' || !['auto', 'xz'].includes(settings.format))) {
    reporter.notice('--block-list is ignored, as it is only for compressing to .xz')
  }
  if (settings.mode === 'list') {
    const listing = new (await import('./list/listing.js')).Listing(settings)
    await forEachFile(settings, reporter, (name) => listing.add(name))
    listing.finish()
  } else if (settings.mode === 'repair') {
    await forEachFile(settings, reporter, (name) => repair(name, settings, reporter))
  } else {
    const startCoding = await prepareCoding(settings, reporter)
    await forEachFile(settings, reporter, (name) => processFile(name, startCoding, settings, reporter))
  }
}

/** Checks that the flags fit together, before any file is touched. */
async function prepareCoding(settings: Settings, reporter: Reporter): Promise<StartCoding> {
  const { mode, format, suffix, toStdout, operands, nameList, robot } = settings
  if (robot) throw new Error('--robot goes only with --list, --version, --filters-help and --info-memory')
  const makesFiles = mode !== 'test' && !toStdout && (nameList || operands.some((name) => name !== '-'))
  if (format === 'raw' && !suffix && makesFiles)
    throw new Error('Raw files have no suffix; give one with -S, or use -c')
  // Loading only one direction shortens the start.
  if (mode === 'compress')
    return (await import('./coding/compression.js')).prepareCompression(settings, reporter)
  return (await import('./coding/decompression.js')).prepareDecompression(settings)
}

async function repair(name: InputName, settings: Settings, reporter: Reporter): Promise<void> {
  if (name === STDIN) throw new Error('Repairing needs a file by its name, as it changes the file in place')
  if (settings.toStdout)
    throw new Error('--repair changes a file in place, and cannot write to standard output')
  if (!['auto', 'xz'].includes(settings.format)) throw new Error('Only .xz files can be repaired')
  const { repairFile } = await import('../fs/repair/repair-file.js')
  const { wasCut, size, bytesDropped } = await repairFile(name, { memlimit: settings.decompressLimit })
  if (wasCut)
    reporter.notice(`Repaired; it holds ${size} bytes, and ${bytesDropped} at its end were given up`, name)
  else if (settings.verbosity > 0) reporter.notice('It is whole', name)
}

/** Works on the operands, and then on each listed name as it arrives. A file that fails does not stop the rest. */
async function forEachFile(
  { operands, nameList }: Settings,
  reporter: Reporter,
  work: (name: InputName) => Promise<void>,
): Promise<void> {
  const list = nameList && new NameList(nameList)
  for (const operand of operands.length > 0 || list ? operands : ['-']) {
    const name = operand === '-' ? STDIN : operand
    try {
      if (name !== STDIN) requireIntact(name)
      else if (list?.name === STDIN)
        throw new Error('Standard input cannot give both data and the names of files')
      await work(name)
    } catch (error) {
      reporter.report(error, shownName(name))
    }
  }
  if (!list) return
  try {
    for await (const name of list) await work(name).catch((error) => reporter.report(error, name))
  } catch (error) {
    reporter.report(error, shownName(list.name))
  }
}
