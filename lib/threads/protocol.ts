// The messages between the calling thread and a worker, and the buffers that carry their data.
import type { Action } from '../actions.js'
import type { DecoderSettings } from '../core/decoder-options.js'
import { XzError, type XzErrorCode, type XzErrorDetails } from '../errors.js'
import type { EncoderChain } from '../filters/filter.js'
import type { EncoderSettings } from '../formats/common/encoder-settings.js'
import type { LzmaProperties } from '../lzma/properties.js'
import { IdleList } from '../memory/buffer-cache.js'
import type { DecoderEngine } from '../pump/engine.js'
import type { BlockSpec } from './batch-decoder.js'

/**
 * What a job codes: a part of an .xz stream, or all the data of a format that has no parts. A cache cannot be sent, so
 * the worker takes that from the {@link MemorySpec}.
 */
export type JobSpec =
  | { kind: 'decode-blocks'; ignoreCheck: boolean }
  | { kind: 'encode-segment'; lzma: EncoderChain['lzma']; history: number }
  | { kind: 'decode'; settings: DecoderSettings & { cache: false } }
  | { kind: 'encode'; settings: EncoderSettings & { cache: false } }

/** Where a job's coder gets its arrays from. A worker has a cache of its own. */
export interface MemorySpec {
  usesCache: boolean
  backend: DecoderSettings['backend'] | undefined
  /** The job's kernels. The calling thread keeps them, so what the engine has optimised outlasts the workers. */
  module: WebAssembly.Module | undefined
}

/**
 * A message to a worker. A job works through its inputs in order, and the one with `LZMA_FINISH` ends it.
 * An input lists the `blocks` that start in it. A job makes output only while it has credit, which each byte of output uses up.
 */
export type Command =
  | { type: 'open'; id: number; spec: JobSpec; credit: number; memorySpec: MemorySpec }
  | { type: 'input'; id: number; bytes: Uint8Array<ArrayBuffer>; action: Action; blocks: BlockSpec[] }
  | { type: 'properties'; id: number; properties: LzmaProperties }
  | { type: 'credit'; id: number; credit: number; emptyBuffers: ArrayBuffer[] }
  | { type: 'close'; id: number }

/** What a job's coder knows. Each kind of job fills in its own part. */
export interface JobStatus extends Partial<
  Pick<DecoderEngine, 'backend' | 'check' | 'format' | 'trailingBytes'>
> {
  totalIn: number
  blocksDone?: number
}

/** What a job has done since its last report. */
export interface Report {
  id: number
  chunks: Uint8Array<ArrayBuffer>[]
  /** How many inputs it has used up. All their output is in this report or an earlier one. */
  inputsDone: number
  /** The buffers that those inputs came in. */
  emptyBuffers: ArrayBuffer[]
  status: JobStatus
  /** An `XzError` in parts, as cloning would lose its class and its fields. It ends the job. */
  error?: { code: XzErrorCode; message: string } & XzErrorDetails
}

/** A message from a worker. The first is `'ready'`. */
export type Reply = 'ready' | Report

export function workerError(cause: unknown): XzError {
  const text = cause instanceof Error ? cause.message : String(cause)
  return new XzError(
    'LZMA_WORKER_ERROR',
    `A worker thread failed: ${text}`,
    cause instanceof Error ? { cause } : {},
  )
}

// Data goes between threads in buffers of one size, which are sent back empty and used again. New ones for each message
// would pile up on both sides, as a thread that makes little other garbage seldom collects it.

/** Each message costs both threads time, and many of them have the engine optimise the code that handles them. */
export const MESSAGE_BUFFER_SIZE = 256 << 10
const MAX_SPARE = 64

const spare: IdleList<ArrayBuffer> = /* @__PURE__ */ new IdleList(Infinity)

/** Its contents are old data. */
export function takeMessageBuffer(): Uint8Array<ArrayBuffer> {
  return new Uint8Array(spare.take(() => true) ?? new ArrayBuffer(MESSAGE_BUFFER_SIZE))
}

export const isMessageBuffer = (buffer: ArrayBuffer): boolean => buffer.byteLength === MESSAGE_BUFFER_SIZE

export function keepMessageBuffers(buffers: readonly ArrayBuffer[]): void {
  for (const buffer of buffers) spare.put(buffer, MAX_SPARE)
}
