import { type CodingStream, type CodingPlan, SMALL_INPUT, threadCount } from './plan.js'
import { isTerminal, writeStdout } from '../process/descriptors.js'
import type { Reader } from '../files/reader.js'
import { Progress } from '../messages/progress.js'
import type { Reporter } from '../messages/reporter.js'
import type { Settings } from '../flags/settings.js'
import { stopGuarding } from '../process/signals.js'
import { InputFile, type InputName, STDIN, STDIN_NAME } from '../files/input-file.js'
import { outputName } from '../files/output-name.js'

/** How long to wait for a pipe to turn out too short for workers. */
const PIPE_PATIENCE_MS = 20

/** Compresses, decompresses or tests one file. */
export async function codeFile(
  name: InputName,
  plan: CodingPlan,
  settings: Settings,
  reporter: Reporter,
): Promise<void> {
  const { mode, keep, force, toStdout } = settings
  const makesFile = name !== STDIN && !toStdout && mode !== 'test'
  const shownName = name === STDIN ? STDIN_NAME : name
  if (!makesFile) {
    refuseTerminal(name, settings)
    stopGuarding()
  }
  const source = new InputFile(name, !makesFile ? 'any' : keep || force ? 'regular' : 'replaceable')
  const { input } = source
  const progress = (reporter.progress = new Progress(shownName, input.size, settings))
  let isComplete = false
  try {
    const path = makesFile ? outputName(name, settings) : undefined
    await input.measure(SMALL_INPUT, PIPE_PATIENCE_MS)
    const coder = await plan({
      input,
      threads: threadCount(settings),
      mayCopy: mode === 'decompress' && toStdout && force,
      onProgress: progress.update,
      warn: (message: string): void => reporter.warn(message, shownName),
    })
    if (path === undefined) await transfer(input, coder, settings, mode === 'test' ? undefined : writeStdout)
    else await replaceFile(source, shownName, path, coder, settings, reporter)
    isComplete = true
  } finally {
    progress.end(isComplete)
    reporter.progress = undefined
    input.close()
  }
}

function refuseTerminal(name: InputName, { mode }: Settings): void {
  if (mode === 'compress' && isTerminal(1)) throw new Error('Compressed data is not written to a terminal')
  if (mode !== 'compress' && name === STDIN && isTerminal(0))
    throw new Error('Compressed data is not read from a terminal')
}

/** Writes the target, and only when that is whole removes the source. */
async function replaceFile(
  source: InputFile,
  name: string,
  path: string,
  coder: CodingStream,
  settings: Settings,
  reporter: Reporter,
): Promise<void> {
  // Loading it only here shortens the start of a command that makes no file.
  const target = await (await import('../files/output-file.js')).OutputFile.create(path, settings)
  try {
    await transfer(source.input, coder, settings, (chunk: Buffer): void => target.write(chunk))
    await target.complete(source.stats, (message: string): void => reporter.warn(message, path))
  } catch (error) {
    await target.discard()
    throw error
  }
  if (settings.keep) return
  const obstacle = source.remove()
  if (obstacle) reporter.warn(`Not removed: ${obstacle}`, name)
}

/** Passes `input` through `coder`. All output from before an error reaches `write`. */
function transfer(
  input: Reader,
  coder: CodingStream,
  settings: Settings,
  write?: (chunk: Buffer) => void,
): Promise<void> {
  const feed = async (): Promise<void> => {
    for (let chunk; !coder.destroyed && (chunk = await input.read());) {
      await new Promise((resolve): boolean => coder.write(chunk, resolve))
      if (settings.singleStream && coder.trailingBytes) break
    }
    coder.end()
  }
  return new Promise((resolve, reject): void => {
    coder.on('end', resolve).on('error', reject)
    coder.on('data', (chunk: Buffer): void => {
      try {
        if (!coder.destroyed) write?.(chunk)
      } catch (error) {
        coder.destroy(error as Error)
      }
    })
    feed().catch((error: Error): void => void coder.destroy(error))
  })
}
