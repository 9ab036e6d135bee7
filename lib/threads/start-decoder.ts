import type { DecoderSettings } from '../core/decoder-options.js'
import { XZ_MAGIC } from '../formats/xz/stream-flags.js'
import { program } from '../lzma/decoder/program.generated.js'
import type { DecoderEngine } from '../pump/engine.js'
import { JobQueue, memorySpecOf } from './job-queue.js'
import { startPool } from './pool.js'
import { RemoteEngine } from './remote-engine.js'
import { ThreadedDecoder } from './threaded-decoder.js'

/** Makes a decoder that uses up to `threads` workers, or nothing if they are no use or none can start. */
export async function startDecoder(
  settings: DecoderSettings,
  threads: number,
  wake: () => void,
  firstByte: number,
): Promise<DecoderEngine | undefined> {
  // No other format that is recognised starts with this byte.
  const isXz = settings.format === 'xz' || (settings.format === 'auto' && firstByte === XZ_MAGIC[0])
  // The other formats go to a worker whole, and it does not report where their data ends.
  if (!isXz && (settings.onTrailingData || settings.trailingData === 'end')) return undefined
  if (!(await startPool())) return undefined
  const queue = new JobQueue(threads, settings.memlimit, memorySpecOf(settings, program), wake)
  // A function cannot go to a worker, and only .xz has checks to report.
  return isXz
    ? new ThreadedDecoder(settings, queue)
    : new RemoteEngine(
        { kind: 'decode', settings: { ...settings, cache: false, onUnsupportedCheck: undefined } },
        queue,
      )
}
