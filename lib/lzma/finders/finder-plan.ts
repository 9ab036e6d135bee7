import type { Arena } from '../../kernels/arena.js'
import type { Kernels, Registers } from '../encoder/program.generated.js'

export type EncoderArena = Arena<Kernels, Registers>

/** The memory of a match finder. Kernels cannot allocate, so its tables are made ready ahead of them. */
export interface FinderPlan {
  /** The bytes that each table comes to once the input has filled the dictionary. */
  readonly tableSizes: readonly number[]
  /** The bytes of its other arrays. */
  readonly fixedSize: number
  /** Due once, when there first is enough input to code. */
  start(arena: EncoderArena): void
  /** Makes room for all the input in the window. `taken` counts what has slid out too. */
  reserve(arena: EncoderArena, taken: number): void
}
