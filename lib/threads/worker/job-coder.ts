import { XzDecoder } from '../../core/xz-decoder.js'
import { XzEncoder } from '../../core/xz-encoder.js'
import { BlockDecoder } from '../../formats/xz/block-decoder.js'
import { BlockSequenceEncoder } from '../../formats/xz/block-sequence-encoder.js'
import { type BufferCache, createPackageCache } from '../../memory/buffer-cache.js'
import { Memory } from '../../memory/memory.js'
import type { Engine } from '../../pump/engine.js'
import type { Stage } from '../../stage.js'
import type { JobSpec, JobStatus, MemorySpec } from '../protocol.js'
import { StageEngine } from './stage-engine.js'

/** An engine, and what to report of it. */
export interface JobCoder {
  engine: Engine
  status(): JobStatus
}

/** Each block's coder takes over the arrays of the one before. They go when the worker does, if not earlier. */
const workerCache: BufferCache = /* @__PURE__ */ createPackageCache(Infinity)

export function createJobCoder(spec: JobSpec, { usesCache, backend = 'auto' }: MemorySpec): JobCoder {
  const cache = usesCache && workerCache
  if (spec.kind === 'decode') {
    const engine = new XzDecoder({ ...spec.options, cache })
    const status = (): JobStatus => {
      const { totalIn, check, format, trailingBytes } = engine
      return { totalIn, backend: engine.backend, check, format, trailingBytes }
    }
    return { engine, status }
  }
  const blocks: [number, number][] = []
  const memory = new Memory(cache, backend)
  let engine: Engine
  if (spec.kind === 'encode') engine = new XzEncoder({ ...spec.options, cache })
  else if (spec.kind === 'encode-blocks') {
    const onBlock = (...sizes: [number, number]): void => void blocks.push(sizes)
    engine = new StageEngine((): Stage => new BlockSequenceEncoder(spec.settings, memory, onBlock), memory)
  } else {
    const { header, checkId, ignoreCheck, offset } = spec
    engine = new StageEngine(
      (): Stage => new BlockDecoder(header, checkId, ignoreCheck, memory),
      memory,
      offset,
    )
  }
  return { engine, status: (): JobStatus => ({ totalIn: engine.totalIn, backend: engine.backend, blocks }) }
}
