import { Arena } from '../../kernels/arena.js'
import type { Memory } from '../../memory/memory.js'
import { program } from './program.generated.js'
import { Window, windowSize } from './window.js'

/** A window on the back end that `memory` chooses. `presetDict` starts the history, and is not output. */
export function openWindow(
  { dictSize, presetDict }: { dictSize: number; presetDict?: Uint8Array },
  memory: Memory,
): Window {
  const window = new Window(dictSize, new Arena(program, memory, [windowSize(dictSize)]))
  if (presetDict?.length) window.preload(presetDict)
  return window
}
