import { isBelow } from '../../kernels/integers.source.js'
import { scratch, WASM } from '../../kernels/language.source.js'
import { byteAt, window, wordAt } from '../../kernels/window.source.js'

/**
 * Copies `length` bytes from `source` to `target`, and up to 16 more. The result is that of a copy byte by
 * byte, so a match that overlaps itself repeats.
 * @inline
 */
export function plainCopy(source: number, target: number, length: number): void {
  const period = target - source
  let done = 0
  if (isBelow(period, 4)) {
    for (; done < length; done++) window.setUint8(target + done, byteAt(source + done))
  } else {
    do {
      // unrolled
      for (let word = 0; word < 4; word++) {
        window.setInt32(target + done + word * 4, wordAt(source + done + word * 4), true)
      }
      done += 16
    } while (done < length)
  }
}

/** Whether {@link plainCopy} is slower than the runtime's own copy. {@link tunedCopy} never is. */
export function isSlowCopy(distance: number, length: number): boolean {
  return !WASM && distance < 3 && length > 32
}

/** Row `period - 1` has `i % period` in its byte `i`: the order in which 16 bytes repeat a shorter period. */
const periodOrders: Uint8Array = scratch(Uint8Array, 16 * 16)

export function prepare(): void {
  if (WASM) {
    for (let row = 0; row < 16; row++) {
      for (let i = 0; i < 16; i++)
        periodOrders[16 * row + i] = i <= row ? i : periodOrders[16 * row + i - row - 1]
    }
  }
}

/**
 * {@link plainCopy} for WebAssembly, 16 bytes at a time.
 * @inline
 */
export function tunedCopy(source: number, target: number, length: number): void {
  const period = target - source
  let done = 0
  const row = select<number>(period - 1, 15, isBelow(period, 16)) << 4
  const first = i8x16.swizzle(read<v128>(window, source), read<v128>(periodOrders, row))
  write<v128>(window, target, first)
  if (length > 16) {
    if (isBelow(period, 16)) {
      // The most whole periods that fit in 16 bytes.
      const step = 16 - ((periodOrders[row + 15] + 1) & -+(periodOrders[row + 15] + 1 < period))
      for (done = step; done < length; done += step) write<v128>(window, target + done, first)
    } else {
      for (done = 16; done < length; done += 16) {
        write<v128>(window, target + done, read<v128>(window, source + done))
      }
    }
  }
}
