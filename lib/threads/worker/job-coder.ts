import type { Action } from '../../actions.js'
import { XzDecoder } from '../../core/xz-decoder.js'
import { XzEncoder } from '../../core/xz-encoder.js'
import { type ChainEncoder, createLzma2Encoder } from '../../filters/chain-encoder.js'
import { adoptModule } from '../../kernels/instances.js'
import { program as decoderProgram } from '../../lzma/decoder/program.generated.js'
import { program as encoderProgram } from '../../lzma/encoder/program.generated.js'
import type { LzmaProperties } from '../../lzma/properties.js'
import { type BufferCache, createPackageCache } from '../../memory/buffer-cache.js'
import { Memory } from '../../memory/memory.js'
import type { Engine } from '../../pump/engine.js'
import type { Buffers, Stage } from '../../stage.js'
import { Resolved } from '../../validate.js'
import { BatchDecoder, type BlockSpec } from '../batch-decoder.js'
import type { JobSpec, JobStatus, MemorySpec } from '../protocol.js'

/** An engine, and what to report of it. */
export interface JobCoder {
  engine: Engine
  status(): JobStatus
  /** Where to add the blocks that it is to decode. */
  blocks?: BlockSpec[]
  setProperties?(properties: LzmaProperties): void
}

/** Each block's coder takes over the arrays of the one before. They go when the worker does, if not earlier. */
const workerCache: BufferCache = /* @__PURE__ */ createPackageCache(Infinity)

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
  const decoder = new BatchDecoder(spec.ignoreCheck, memory)
  const engine = new StageEngine(() => decoder, memory)
  const status = (): JobStatus => ({
    totalIn: engine.totalIn,
    backend: engine.backend,
    blocksDone: decoder.doneCount,
  })
  return { engine, status, blocks: decoder.blocks }
}

function withStatus(engine: Engine, setProperties?: JobCoder['setProperties']): JobCoder {
  return { engine, setProperties, status: () => ({ totalIn: engine.totalIn, backend: engine.backend }) }
}

/** One stage of the core as an engine of its own. */
class StageEngine implements Engine {
  totalIn: number = 0
  totalOut: number = 0
  private stage: Stage | undefined

  /** The stage is made in the first call, so that a refused allocation fails the job like any other error. */
  constructor(
    private readonly createStage: () => Stage,
    private readonly memory: Memory,
  ) {}

  get backend(): Engine['backend'] {
    return this.memory.backend
  }

  run(io: Buffers, action: Action): boolean {
    const { inPos, outPos } = io
    try {
      return (this.stage ??= this.createStage()).code(io, action)
    } finally {
      this.totalIn += io.inPos - inPos
      this.totalOut += io.outPos - outPos
    }
  }

  close(): void {
    this.stage?.close()
    this.memory.releaseAll()
  }
}
