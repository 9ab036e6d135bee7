import type { CodingPlan } from './coding-plan.js'
import type { Reporter } from './reporter.js'
import type { Settings } from './settings.js'

/** Checks that the flags fit together, before any file is touched. */
export async function planCoding(settings: Settings, reporter: Reporter): Promise<CodingPlan> {
  const { mode, format, suffix, toStdout, operands, nameList, robot } = settings
  if (robot) throw new Error('--robot goes only with --list, --version and --info-memory')
  const makesFiles =
    mode !== 'test' && !toStdout && (nameList || operands.some((name): boolean => name !== '-'))
  if (format === 'raw' && !suffix && makesFiles)
    throw new Error('Raw files have no suffix; give one with -S, or use -c')
  // Loading only one direction shortens the start.
  if (mode === 'compress') return (await import('./compression.js')).planCompression(settings, reporter)
  return (await import('./decompression.js')).planDecompression(settings)
}
