import { type ByteInput, toBytes, viewOf } from '../bytes.js'
import { Crc, checkArena } from '../checks/compute.js'
import { badOption, checkInteger } from '../validate.js'

/** Shorter input is not worth starting WebAssembly for. */
const MIN_WASM_LENGTH = 16 << 10

/** The CRC32 of zip, gzip and .xz, unsigned. To go on from earlier data, pass its CRC32 as `previous`. */
export function crc32(input: ByteInput, previous: number = 0): number {
  checkInteger('previous', previous, 0, 0xffffffff)
  return digest(32, input, previous, 0).getUint32(0, true)
}

/** The CRC64 of .xz, known as CRC-64/XZ. To go on from earlier data, pass its CRC64 as `previous`. */
export function crc64(input: ByteInput, previous: bigint = 0n): bigint {
  if (typeof previous !== 'bigint' || previous !== BigInt.asUintN(64, previous)) {
    throw badOption('previous', 'a bigint from 0n to 2n ** 64n - 1n', previous)
  }
  return digest(64, input, Number(previous & 0xffffffffn), Number(previous >> 32n)).getBigUint64(0, true)
}

function digest(bits: 32 | 64, input: ByteInput, previousLow: number, previousHigh: number): DataView {
  const bytes = toBytes(input)
  const crc = new Crc(bits, checkArena(bytes.length >= MIN_WASM_LENGTH))
  crc.low ^= previousLow
  crc.high ^= previousHigh
  crc.update(bytes, 0, bytes.length)
  return viewOf(new Uint8Array(crc.digest()))
}
