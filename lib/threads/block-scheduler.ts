// Decides how the blocks of an .xz file are decoded, for streams, tar and random access alike. Its user hands it each
// block's bytes in order, and reads the output in order. Three questions are kept apart:
//
//   what makes a job     a large block, or small blocks together until they are worth a message
//   where a job runs     on a worker; on the calling thread if it is the first and that is allowed, or if no worker starts
//   how many run at once as many as `threads` and the memory admit, which is the queue's business
import { type Action, LZMA_FINISH, LZMA_RUN } from '../actions.js'
import type { DecoderSettings } from '../core/decoder-options.js'
import { chainDecoderMemory } from '../filters/chain-decoder.js'
import type { BlockHeader } from '../formats/xz/block-header.js'
import { program } from '../lzma/decoder/program.generated.js'
import { type Backend, Memory } from '../memory/memory.js'
import { throwUncaught } from '../pump/host.js'
import { Buffers } from '../stage.js'
import type { BlockSpec } from './batch-decoder.js'
import { Job, type JobLimits } from './job.js'
import { JobQueue, memorySpecOf, type QueuedJob, streamedLimits } from './job-queue.js'
import { LocalJob } from './local-job.js'
import { addSpareWorker, startPool } from './pool.js'

/** A job that decodes blocks, wherever it runs. */
export interface BlockJob extends QueuedJob {
  readonly room: number
  readonly blocksDone: number
  addBlock(block: BlockSpec): void
  write(io: Buffers, count: number, action: Action): void
}

/** What the package's own readers know of themselves. A caller's stream gets neither. */
export interface ReaderHints {
  /** Nobody has asked for a free thread, so the calling thread may decode while the workers start. */
  mayUseCaller?: boolean
  /** The reader's pace is uneven, so a worker may get this many bytes ahead of it, if there is memory. */
  lead?: number
}

export interface SchedulerSettings
  extends ReaderHints, Pick<DecoderSettings, 'memlimit' | 'ignoreCheck' | 'cache' | 'backend'> {
  threads: number
}

/** The job that takes input. */
interface OpenBatch {
  job: BlockJob
  /** The output of its whole blocks. */
  size: number
  /** The most that the decoder of one of its blocks may need. */
  coderMemory: number
}

/** What a job that starts with a certain block needs, wherever it runs. */
interface JobNeeds extends Pick<OpenBatch, 'coderMemory'> {
  /** For data that passes through as it comes. */
  streamed: JobLimits
  /** For holding all its input and output, if that lets another job run beside it. */
  held: JobLimits | undefined
  hasSizes: boolean
  /** Another block is likely to follow, and could run beside it. */
  suggestsMore: boolean
}

/** A job takes blocks until they make this much output. One of them must fit its queues beside another this long. */
const BATCH_SIZE = 512 << 10
/** Starting a block takes about as long as decoding this much. */
const BLOCK_COST = 1 << 10
/** A block that states a larger size than this is streamed. xz's largest default is 192 MiB. */
const MAX_HELD_SIZE = 256 << 20
/** Padding and the longest check. */
const MAX_BLOCK_TAIL = 3 + 64
/** Writers cut blocks at round sizes, so a block of such a size is hardly the last. */
const ROUND_SIZE = 1 << 20

/** Gives nothing where no worker can start, for a user that has a way of its own to decode without them. */
export async function startScheduler(
  settings: SchedulerSettings,
  wake: () => void,
): Promise<BlockScheduler | undefined> {
  return (await startPool()) ? new BlockScheduler(settings, wake) : undefined
}

export class BlockScheduler {
  /** How many blocks can be decoded at once, going by the most demanding so far. */
  threads: number
  private readonly queue: JobQueue<BlockJob>
  /** Changed by `requestWorkers`, and then once by the pool's answer. */
  private workers: 'unasked' | 'starting' | 'ready' | 'none' | { error: unknown } = 'unasked'
  private batch: OpenBatch | undefined
  /** Of the block that `open` has found no room for. */
  private waiting: JobNeeds | undefined
  /** From the `open` of a block until the `write` of its last bytes. */
  private isInBlock: boolean = false
  private isFirstJob: boolean = true
  /** The blocks of the jobs that have left the queue. */
  private blocksBefore: number = 0

  /** `wake` is called whenever a worker has made room, output or an error. */
  constructor(
    private readonly settings: SchedulerSettings,
    private readonly wake: () => void,
  ) {
    this.threads = settings.threads
    this.queue = new JobQueue(settings.threads, settings.memlimit, memorySpecOf(settings, program), wake)
    if (!settings.mayUseCaller) this.requestWorkers()
  }

  get backend(): Backend | undefined {
    return this.queue.backend
  }

  get queuedInput(): number {
    return this.queue.queuedInput
  }

  /** How many bytes of the open block the next `write` may have. */
  get room(): number {
    return this.batch!.job.room
  }

  /** A `read` would give output or an error. */
  get canRead(): boolean {
    const { first } = this.queue
    return first ? first.hasOutput || !!first.error : typeof this.workers === 'object'
  }

  /** All that was written has been decoded and read. */
  get isCaughtUp(): boolean {
    const { first, length } = this.queue
    return !first || (length === 1 && first.isIdle && !this.canRead)
  }

  /** How many blocks from the first on have passed their checks. Their output may be still unread. */
  get blocksDone(): number {
    return this.blocksBefore + (this.queue.first?.blocksDone ?? 0)
  }

  /** Begins the next block. If it returns false, there is no room yet: ask again for it after a `read` or a `wake`. */
  open(block: BlockSpec, isLast: boolean = false): boolean {
    if (this.batch && !fitsInto(this.batch, block.header)) this.endBatch()
    this.batch ??= this.startBatch((this.waiting ??= this.needsOf(block)), isLast)
    if (this.batch) this.waiting = undefined
    this.batch?.job.addBlock(block)
    return (this.isInBlock = this.batch !== undefined)
  }

  /** Takes `count` bytes of the open block from `io`. With its last bytes comes the length of its output. */
  write(io: Buffers, count: number, blockSize?: number): void {
    const batch = this.batch!
    if (blockSize !== undefined) {
      this.isInBlock = false
      batch.size += blockSize + BLOCK_COST
    }
    const isFull = batch.size >= BATCH_SIZE
    batch.job.write(io, count, isFull ? LZMA_FINISH : LZMA_RUN)
    if (isFull) this.batch = undefined
  }

  /** Writes the output that is due, and throws the error that is. */
  read(io: Buffers): void {
    const { queue } = this
    for (let job; (job = queue.first) && queue.drainFirst(io);) this.blocksBefore += job.blocksDone
    if (!queue.first && typeof this.workers === 'object') throw this.workers.error
    // Nothing says that another block will come soon, and an open job keeps its worker.
    if (!this.isInBlock && this.isCaughtUp) this.endBatch()
  }

  close(): void {
    this.queue.close()
  }

  private needsOf({ header, limit }: BlockSpec): JobNeeds {
    const { queue, settings } = this
    const { uncompressedSize, chain } = header
    const isSmallBlock = isSmall(header)
    // The header of a small block asks only for the dictionary that it can fill, so leave room for the others'.
    const roomyChain = { ...chain, lzma: { ...chain.lzma, dictSize: BATCH_SIZE } }
    const roomy = isSmallBlock ? Math.min(chainDecoderMemory(roomyChain), settings.memlimit) : 0
    const coderMemory = Math.max(chainDecoderMemory(chain), roomy)
    const usual = streamedLimits(coderMemory)
    const withLead = streamedLimits(coderMemory, settings.lead)
    const whole = isSmallBlock ? usual : holdingLimits(header, limit?.maxOutputLength)
    const width = whole && uncompressedSize !== undefined ? queue.threadsFor(whole.memory) : 1
    this.threads = Math.min(this.threads, width)
    return {
      coderMemory,
      streamed: queue.threadsFor(withLead.memory) > 1 ? withLead : usual,
      // A block is held whole only so that others can run beside it.
      held: width > 1 ? whole : undefined,
      hasSizes: uncompressedSize !== undefined,
      suggestsMore: width > 1 && !isSmallBlock && uncompressedSize! % ROUND_SIZE === 0,
    }
  }

  private startBatch(needs: JobNeeds, isLast: boolean): OpenBatch | undefined {
    const { streamed, held, coderMemory } = needs
    const isFirstInQueue = !this.queue.first
    let limits = held && !(isFirstInQueue && isLast) ? held : streamed
    // The first job's output flows to the reader at once, so it need not get far ahead.
    if (isFirstInQueue) limits = { ...limits, output: Math.min(limits.output, streamed.output) }

    // Without sizes, the block is most likely the whole file, and a worker lets the reader work beside it.
    const startsHere = this.isFirstJob && this.settings.mayUseCaller && needs.hasSizes
    const expectsMore = needs.suggestsMore && !isLast
    if (!startsHere || expectsMore) this.requestWorkers()
    if (!startsHere && expectsMore && this.isFirstJob) addSpareWorker()
    const job = startsHere || this.workers === 'none' ? this.openHere(limits) : this.openOnWorker(limits)
    this.isFirstJob &&= !job
    return job && { job, size: 0, coderMemory }
  }

  private openHere(limits: JobLimits): BlockJob | undefined {
    const { ignoreCheck, cache, backend } = this.settings
    if (this.queue.first) return undefined
    return this.queue.add(new LocalJob(ignoreCheck, new Memory(cache, backend), limits, this.queue))
  }

  private openOnWorker(limits: JobLimits): BlockJob | undefined {
    const { queue, settings } = this
    if (this.workers !== 'ready' || !queue.hasRoomFor(limits.memory)) return undefined
    return queue.add(new Job({ kind: 'decode-blocks', ignoreCheck: settings.ignoreCheck }, limits, queue))
  }

  private endBatch(): void {
    this.batch?.job.write(new Buffers(), 0, LZMA_FINISH)
    this.batch = undefined
  }

  private requestWorkers(): void {
    if (this.workers !== 'unasked') return
    this.workers = 'starting'
    void startPool()
      .then(
        (hasWorker) => {
          this.workers = hasWorker ? 'ready' : 'none'
          if (!hasWorker) this.threads = 1
        },
        (error: unknown) => void (this.workers = { error }),
      )
      .then(this.wake)
      .catch(throwUncaught)
  }
}

function isSmall({ compressedSize = 0, uncompressedSize = 0 }: BlockHeader): boolean {
  return Math.max(compressedSize, uncompressedSize) <= BATCH_SIZE
}

function fitsInto({ coderMemory }: OpenBatch, header: BlockHeader): boolean {
  return isSmall(header) && chainDecoderMemory(header.chain) <= coderMemory
}

/** Room for a whole block, so that the next can start. There is none for a block of unknown or enormous size. */
function holdingLimits(
  { compressedSize, uncompressedSize, chain }: BlockHeader,
  maxOutputLength: number = Infinity,
): JobLimits | undefined {
  if (compressedSize === undefined || uncompressedSize === undefined) return undefined
  if (Math.max(compressedSize, uncompressedSize) > MAX_HELD_SIZE) return undefined
  const input = compressedSize + MAX_BLOCK_TAIL
  // One more than the output, so that the worker goes on to the block's end.
  const output = Math.min(uncompressedSize, maxOutputLength) + 1
  return { input, output, memory: chainDecoderMemory(chain) + input + output }
}
