import { Arena } from '../kernels/arena.js'
import { type AnyArena, ScriptArena } from '../kernels/script-arena.js'
import { sharedCache } from '../memory/buffer-cache.js'
import { Memory, PLAIN_ALLOCATOR } from '../memory/memory.js'
import { copyBytes } from '../stage.js'
import { Piece } from './check.js'
import { type Kernels, Own, program, type Registers, scriptProgram } from './program.generated.js'

/** An arena that all checks of a thread share: each loads its state into it for an update, and reads it back. */
export type Workbench = AnyArena<Kernels, Registers>

let scriptBench: Workbench | undefined
let wasmBench: WeakRef<Workbench> | undefined

export function scriptWorkbench(): Workbench {
  return (scriptBench ??= new ScriptArena(scriptProgram, PLAIN_ALLOCATOR))
}

export function workbench(prefersWasm: boolean): Workbench {
  if (!prefersWasm || typeof WeakRef === 'undefined') return scriptWorkbench()
  let bench = wasmBench?.deref()
  if (!bench)
    wasmBench = new WeakRef((bench = new Arena(program, new Memory(sharedCache, 'auto'), [Piece.Size])))
  return bench
}

/** Copies `bytes[start, end)` to where a kernel reads, and calls it, piece by piece. */
export function feed(
  bench: Workbench,
  kernel: Exclude<keyof Kernels, 'prepare'>,
  bytes: Uint8Array,
  start: number,
  end: number,
): void {
  bench.reserve(Own.window, Piece.Size)
  for (let at = start; at < end; at += Piece.Size) {
    const length = Math.min(end - at, Piece.Size)
    copyBytes(bytes, at, bench.arrays[Own.window], 0, length)
    bench.kernels[kernel](length)
  }
}
