// "Coding" is compressing, decompressing or testing: all that runs a file through a stream. compression.ts or
// decompression.ts checks the flags once, and gives a function that makes the stream for each file. `processFile` does
// the rest as xz does: it opens the input, chooses the output, shows the progress, and removes the input last.
import type { Transform } from 'node:stream'
import { codeFile } from '../../fs/code-file.js'
import type { XzProgress } from '../../streams/options.js'
import { HoleFinder, stdoutWriter, type Writer } from '../files/holes.js'
import { InputFile } from '../files/input-file.js'
import type { InputReader } from '../files/input-reader.js'
import { type InputName, outputName, shownName, STDIN } from '../files/names.js'
import type { Settings } from '../flags/settings.js'
import { Progress } from '../messages/progress.js'
import type { Reporter } from '../messages/reporter.js'
import { isTerminal, stopGuarding } from '../process.js'

/** What `StartCoding` is told of a file. */
export interface FileTask {
  reader: InputReader
  onProgress(progress: XzProgress): void
  warn(message: string): void
}

/** How one file is coded. */
export interface Coding {
  stream: Transform & { readonly bytesRead?: number; readonly trailingBytes?: number }
  /** Stands in for a plain write to `stream`. */
  feed?(chunk: Uint8Array): Promise<void>
  /** The input does not look like any format that `stream` decompresses. */
  isForeign?: boolean
}

/** Makes the stream for one file, as the flags ask. */
export type StartCoding = (task: FileTask) => Promise<Coding>

/** Compresses, decompresses or tests one file. */
export async function processFile(
  name: InputName,
  startCoding: StartCoding,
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
    await reader.measure()
    coding = await startCoding({
      reader,
      onProgress: (counts) => progress.update(counts),
      warn: (message) => reporter.warn(message, shownName(name)),
    })
    if (makesFile) await replaceFile(input, name, coding, settings, reporter)
    else await codeInput(reader, coding, mode === 'test' ? undefined : stdoutWriter(wantsHoles(settings)))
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
    if (coding.isForeign) await codeInput(input.reader, coding)
    throw warning
  }
  // Loading it only here shortens the start of a command that makes no file.
  const output = await (await import('../files/output-file.js')).OutputFile.create(path, settings)
  try {
    await codeInput(input.reader, coding, wantsHoles(settings) ? new HoleFinder(output) : output)
    await output.complete(input.stats, (message) => reporter.warn(message, path))
  } catch (error) {
    await output.discard()
    throw error
  }
  if (settings.keep) return
  const obstacle = await input.remove()
  if (obstacle) reporter.warn(`Not removed: ${obstacle}`, name)
}

/** Codes what `reader` has, up to any trailing data. All output from before an error reaches `writer`. */
async function codeInput(reader: InputReader, { stream, feed }: Coding, writer?: Writer): Promise<void> {
  async function* chunks(): AsyncGenerator<Uint8Array, void> {
    for await (const chunk of reader) {
      yield chunk
      if (stream.trailingBytes) return
    }
  }
  try {
    await codeFile(chunks(), stream, (chunk) => writer?.write(chunk), feed)
  } finally {
    writer?.end?.()
  }
}
