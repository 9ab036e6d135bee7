import type { Action } from '../../actions.js'
import type { Memory } from '../../memory/memory.js'
import type { Engine } from '../../pump/engine.js'
import type { Buffers, Stage } from '../../stage.js'

/** One stage of the core as an engine of its own. */
export class StageEngine implements Engine {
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
