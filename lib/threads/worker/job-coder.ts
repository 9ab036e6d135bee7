import { LimitedBlock } from '../../core/output-limit.js'
import { XzDecoder } from '../../core/xz-decoder.js'
import { XzEncoder } from '../../core/xz-encoder.js'
import { type ChainEncoder, createLzma2Encoder } from '../../filters/chain-encoder.js'
import { BlockDecoder } from '../../formats/xz/block-decoder.js'
import { adoptModule } from '../../kernels/instances.js'
import { program as decoderProgram } from '../../lzma/decoder/program.generated.js'
import { program as encoderProgram } from '../../lzma/encoder/program.generated.js'
import type { LzmaProperties } from '../../lzma/properties.js'
import { type BufferCache, createPackageCache } from '../../memory/buffer-cache.js'
import { Memory } from '../../memory/memory.js'
import type { Engine } from '../../pump/engine.js'
import type { Stage } from '../../stage.js'
import { Resolved } from '../../validate.js'
import type { JobSpec, JobStatus, MemorySpec } from '../protocol.js'
import { StageEngine } from './stage-engine.js'

/** An engine, and what to report of it. */
export interface JobCoder {
  engine: Engine
  status(): JobStatus
  setProperties?(properties: LzmaProperties): void
}

/** Each block's coder takes over the arrays of the one before. They go when the worker does, if not earlier. */
const workerCache: BufferCache = /* @__PURE__ */ createPackageCache(Infinity)

/** Holds the window of xz's default preset. Only the part that is written costs RAM. */
const BLOCK_ROOM = 16 << 20

export function createJobCoder(spec: JobSpec, { usesCache, backend = 'auto', module }: MemorySpec): JobCoder {
  if (module) adoptModule(spec.kind.startsWith('decode') ? decoderProgram : encoderProgram, module)
  const cache = usesCache && workerCache
  if (spec.kind === 'decode') {
    const engine = new XzDecoder(new Resolved({ ...spec.settings, cache }))
    const status = (): JobStatus => {
      const { totalIn, check, format, trailingBytes } = engine
      return { totalIn, backend: engine.backend, check, format, trailingBytes }
    }
    return { engine, status }
  }
  if (spec.kind === 'encode') {
    const engine = new XzEncoder(new Resolved({ ...spec.settings, cache }))
    return withStatus(engine, (properties) => {
      const { chain } = engine.settings
      engine.useSettings({ ...engine.settings, chain: { ...chain, lzma: { ...chain.lzma, ...properties } } })
    })
  }
  const memory = new Memory(cache, backend)
  if (spec.kind === 'encode-segment') {
    let encoder: ChainEncoder
    const engine = new StageEngine(
      () => (encoder = createLzma2Encoder(spec.lzma, memory, spec.history)),
      memory,
    )
    return withStatus(engine, (properties) => encoder.setProperties?.(properties))
  }
  const { header, checkId, ignoreCheck, offset, limit } = spec
  // A window that moved would leave its first memory behind, full and idle.
  if (header.chain.lzma.dictSize < BLOCK_ROOM) memory.firstRoom = BLOCK_ROOM
  const createStage = (): Stage => {
    const block = new BlockDecoder(header, checkId, ignoreCheck, memory)
    return limit ? new LimitedBlock(block, limit) : block
  }
  return withStatus(new StageEngine(createStage, memory, offset))
}

function withStatus(engine: Engine, setProperties?: JobCoder['setProperties']): JobCoder {
  return { engine, setProperties, status: () => ({ totalIn: engine.totalIn, backend: engine.backend }) }
}
