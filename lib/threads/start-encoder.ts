import { XzEncoder } from '../core/xz-encoder.js'
import type { EncoderSettings } from '../formats/common/encoder-settings.js'
import { program } from '../lzma/encoder/program.generated.js'
import { sharedCache } from '../memory/buffer-cache.js'
import type { Backend } from '../memory/memory.js'
import type { EncoderEngine } from '../pump/engine.js'
import { Resolved } from '../validate.js'
import { setProperties } from './job.js'
import { JobQueue, memorySpecOf } from './job-queue.js'
import { poolLimit, startPool } from './pool.js'
import { RemoteEngine } from './remote-engine.js'
import { ThreadedBlocks } from './threaded-blocks.js'

/** The core's encoder writes the stream around the LZMA2 data, which workers make. */
class ThreadedEncoder extends XzEncoder implements EncoderEngine {
  private blocks: ThreadedBlocks | undefined

  constructor(
    settings: EncoderSettings,
    private readonly queue: JobQueue,
  ) {
    super(new Resolved(settings), {
      openBlocks: (memory, onBlock) => (this.blocks = new ThreadedBlocks(settings, queue, memory, onBlock)),
    })
  }

  override get backend(): Backend | undefined {
    return this.queue.backend
  }

  get queuedInput(): number {
    return this.totalIn - (this.blocks?.coded ?? 0)
  }

  get threads(): number {
    return Math.min(this.queue.maxThreads, poolLimit())
  }
}

class RemoteEncoder extends RemoteEngine implements EncoderEngine {
  /** Outside .xz, only lc, lp and pb can change. */
  useSettings(settings: EncoderSettings): void {
    setProperties(this.job, settings.chain.lzma)
  }
}

/** Makes an encoder that uses up to `threads` workers, or nothing where none can start. */
export async function startEncoder(
  settings: EncoderSettings,
  threads: number,
  wake: () => void,
): Promise<EncoderEngine | undefined> {
  if (!(await startPool())) return undefined
  const queue = new JobQueue(threads, settings.memlimit, memorySpecOf(settings, program), wake)
  return settings.hasSegments
    ? new ThreadedEncoder({ ...settings, cache: settings.cache && sharedCache }, queue)
    : new RemoteEncoder({ kind: 'encode', settings: { ...settings, cache: false } }, queue)
}
