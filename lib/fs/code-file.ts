// The model of fs/, which the command shares. A file is read as chunks (reader.ts), which `codeFile` sends through a
// compressor or a decompressor. The output goes to a file that becomes final only when it is whole (new-file.ts), so a
// failure or an abort leaves things as they were. One chunk of input and one write are under way at a time, so memory
// does not grow with the file. compress-file.ts puts these together for two paths, and cli/coding/ for the command.
import type { Transform } from 'node:stream'

/**
 * Sends `input` through `coder`, and gives each chunk of output to `write`. A `write` that returns no promise gets all
 * output from before an error. No write is under way once this has settled, so the target can be cut back.
 *
 * @param feed Stands in for a plain write to `coder`.
 */
export async function codeFile(
  input: AsyncIterable<Uint8Array>,
  coder: Transform,
  write: (chunk: Buffer) => Promise<void> | void,
  feed: (chunk: Uint8Array) => Promise<void> = (chunk) => writeTo(coder, chunk),
): Promise<void> {
  const fail = (error: unknown): void => void coder.destroy(error as Error)
  let writing: Promise<void> | void = undefined
  function pass(chunk: Buffer): void {
    if (coder.destroyed) return
    try {
      writing = write(chunk)
    } catch (error) {
      return fail(error)
    }
    if (!writing) return
    coder.pause()
    writing.then(() => coder.resume(), fail)
  }
  async function feedAll(): Promise<void> {
    for await (const chunk of input) {
      if (!coder.destroyed) await feed(chunk)
      if (coder.destroyed) return
    }
    coder.end()
  }

  const failure = await new Promise<Error | null | undefined>((resolve) => {
    // An import would make the command load Node's streams in the modes that need none.
    process.getBuiltinModule('node:stream').finished(coder, resolve)
    coder.on('data', pass)
    feedAll().catch(fail)
  })
  // The coder may end during the last write, which can still fail.
  if (!failure) return writing
  await Promise.allSettled([writing])
  throw failure
}

/** Resolves once `stream` has taken `chunk`. A failure comes as the stream's `error` event. */
export function writeTo(stream: Transform, chunk: Uint8Array): Promise<void> {
  return new Promise((resolve) => stream.write(chunk, () => resolve()))
}
