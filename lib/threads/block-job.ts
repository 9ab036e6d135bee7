import { chainDecoderMemory } from '../filters/chain-decoder.js'
import type { BlockHeader } from '../formats/xz/block-header.js'
import type { Job, JobLimits } from './job.js'
import { type JobQueue, streamedLimits } from './job-queue.js'
import type { JobSpec } from './protocol.js'

/** A block that states a larger size than this is streamed. xz's largest default is 192 MiB. */
const MAX_BUFFERED_SIZE = 256 << 20

/** Padding and the longest check. */
const MAX_BLOCK_TAIL = 3 + 64

/** Room for the whole block, so that the next can start. None where two such blocks would be too much. */
export function bufferedLimits(
  { compressedSize, uncompressedSize, chain }: BlockHeader,
  queue: JobQueue,
  maxOutputLength: number = Infinity,
): JobLimits | undefined {
  if (compressedSize === undefined || uncompressedSize === undefined) return undefined
  if (Math.max(compressedSize, uncompressedSize) > MAX_BUFFERED_SIZE) return undefined
  const input = compressedSize + MAX_BLOCK_TAIL
  // One more than the output, so that the worker goes on to the block's end.
  const output = Math.min(uncompressedSize, maxOutputLength) + 1
  const memory = chainDecoderMemory(chain) + input + output
  return queue.threadsFor(memory) > 1 ? { input, output, memory } : undefined
}

/** Opens the job that decodes a block, if `queue` has room for it. Without `buffered` limits it is streamed. */
export function openBlockJob(
  queue: JobQueue,
  block: Omit<Extract<JobSpec, { kind: 'decode-block' }>, 'kind'>,
  buffered: JobLimits | undefined,
): Job | undefined {
  const streamed = streamedLimits(chainDecoderMemory(block.header.chain))
  const limits = { ...(buffered ?? streamed) }
  // The first job's output flows to the reader at once, so it need not get far ahead.
  if (!queue.first) limits.output = Math.min(limits.output, streamed.output)
  return queue.open({ kind: 'decode-block', ...block }, limits)
}
