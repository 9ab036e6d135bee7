import { Arena } from '../kernels/arena.js'
import { sharedCache } from '../memory/buffer-cache.js'
import { Memory } from '../memory/memory.js'
import { NO_BYTES } from '../stage.js'
import { type Kernels, Own, program, type Registers } from './program.generated.js'

/** Small enough that a copy is still in the processor's cache when it is read. A multiple of SHA-256's blocks. */
const PIECE_SIZE = 16 << 10

/** An arena that all checks of a thread share: each brings its state, and takes it away again. */
export type Workbench = Arena<Kernels, Registers>

let scriptBench: Workbench | undefined
let wasmBench: WeakRef<Workbench> | undefined

export function workbench(prefersWasm: boolean): Workbench {
  if (!prefersWasm || typeof WeakRef === 'undefined') {
    return (scriptBench ??= new Arena(program, new Memory(false, 'js'), [PIECE_SIZE]))
  }
  let bench = wasmBench?.deref()
  if (!bench)
    wasmBench = new WeakRef((bench = new Arena(program, new Memory(sharedCache, 'auto'), [PIECE_SIZE])))
  return bench
}

/** Shows `bytes[start, end)` to a kernel, piece by piece. */
export function feed(
  bench: Workbench,
  kernel: Exclude<keyof Kernels, 'prepare'>,
  bytes: Uint8Array,
  start: number,
  end: number,
): void {
  if (bench.isWasm) bench.reserve(Own.window, PIECE_SIZE)
  for (let at = start; at < end; at += PIECE_SIZE) {
    const piece = new Uint8Array(bytes.buffer, bytes.byteOffset + at, Math.min(end - at, PIECE_SIZE))
    if (bench.isWasm) bench.arrays[Own.window].set(piece)
    else bench.borrow(Own.window, piece)
    bench.kernels[kernel](piece.length)
  }
  // The caller's bytes must not be kept alive.
  if (!bench.isWasm) bench.arrays[Own.window] = bench.views[Own.window] = NO_BYTES
}
