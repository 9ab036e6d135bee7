import { HoleFinder, type Sink, stdoutSink } from '../files/holes.js'
import { InputFile } from '../files/input-file.js'
import { type InputName, shownName, STDIN } from '../files/names.js'
import { outputName } from '../files/output-name.js'
import type { Reader } from '../files/reader.js'
import type { Settings } from '../flags/settings.js'
import { Progress } from '../messages/progress.js'
import type { Reporter } from '../messages/reporter.js'
import { isTerminal } from '../process/descriptors.js'
import { stopGuarding } from '../process/signals.js'
import { type Coding, type CodingPlan, SMALL_INPUT, writeTo } from './plan.js'

/** How long to wait for the end of a pipe, in case it holds too little to be worth starting workers. */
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
  if (!makesFile) {
    refuseTerminal(name, settings)
    stopGuarding()
  }
  const input = new InputFile(name, !makesFile ? 'any' : keep || force ? 'regular' : 'replaceable')
  const { reader } = input
  const progress = (reporter.progress = new Progress(shownName(name), reader.size, settings))
  let coding: Coding | undefined
  let isComplete = false
  try {
    await reader.measure(SMALL_INPUT, PIPE_PATIENCE_MS)
    coding = await plan({
      reader,
      onProgress: (counts) => progress.update(counts),
      warn: (message) => reporter.warn(message, shownName(name)),
    })
    if (makesFile) await replaceFile(input, name, coding, settings, reporter)
    else await transfer(reader, coding, mode === 'test' ? undefined : stdoutSink(wantsHoles(settings)))
    reader.releaseOffset(coding.stream.bytesRead)
    isComplete = true
  } finally {
    progress.end(isComplete)
    reporter.progress = undefined
    coding?.stream.destroy()
    reader.close()
  }
}

function refuseTerminal(name: InputName, { mode }: Settings): void {
  const refusal = (what: string): Error => new Error(`Compressed data is not ${what} a terminal; try --help`)
  if (mode === 'compress' && isTerminal(1)) throw refusal('written to')
  if (mode !== 'compress' && name === STDIN && isTerminal(0)) throw refusal('read from')
}

function wantsHoles({ mode, sparse }: Settings): boolean {
  return sparse && mode === 'decompress'
}

/** Writes the output file, and only when that is whole removes the input file. */
async function replaceFile(
  input: InputFile,
  name: string,
  coding: Coding,
  settings: Settings,
  reporter: Reporter,
): Promise<void> {
  let path: string
  try {
    path = outputName(name, settings)
  } catch (warning) {
    // As in xz, the decoder's error about the format outranks the warning about the suffix.
    if (coding.isForeign) await transfer(input.reader, coding)
    throw warning
  }
  // Loading it only here shortens the start of a command that makes no file.
  const output = await (await import('../files/output-file.js')).OutputFile.create(path, settings)
  try {
    await transfer(input.reader, coding, wantsHoles(settings) ? new HoleFinder(output) : output)
    await output.complete(input.stats, (message) => reporter.warn(message, path))
  } catch (error) {
    await output.discard()
    throw error
  }
  if (settings.keep) return
  const obstacle = await input.remove()
  if (obstacle) reporter.warn(`Not removed: ${obstacle}`, name)
}

/** Codes what `reader` has, up to any trailing data. All output from before an error reaches `sink`. */
async function transfer(reader: Reader, { stream, write }: Coding, sink?: Sink): Promise<void> {
  const feed = async (): Promise<void> => {
    for (let chunk; !stream.destroyed && !stream.trailingBytes && (chunk = await reader.read());) {
      await (write ? write(chunk) : writeTo(stream, chunk))
    }
    stream.end()
  }
  try {
    await new Promise((resolve, reject) => {
      stream.on('end', resolve).on('error', reject)
      stream.on('data', (chunk: Buffer) => {
        try {
          if (!stream.destroyed) sink?.write(chunk)
        } catch (error) {
          stream.destroy(error as Error)
        }
      })
      feed().catch((error) => stream.destroy(error))
    })
  } finally {
    sink?.end?.()
  }
}
