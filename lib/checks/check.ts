// A check is a CRC32, CRC64 or SHA-256 of a block's plain data, and a stream's header says which by a number. This file
// has their names, numbers and sizes. compute.ts computes them, with the kernels in this folder.
/** The integrity checks that an .xz stream can carry. */
export type CheckName = 'none' | 'crc32' | 'crc64' | 'sha256'
/** A check as found in a file. The format reserves twelve more types, which read as `'unknown-2'` and so on. */
export type FoundCheck = CheckName | `unknown-${number}`

/** @internal A running check of some data. */
export interface Check {
  update(bytes: Uint8Array, start: number, end: number): void
  /** The value as a file stores it. Nothing may be called afterwards. */
  digest(): ArrayLike<number>
}

/** @internal The numbers that stream headers use (.xz section 2.1.1.2). */
export const CHECK_IDS: Readonly<Record<CheckName, number>> = { none: 0, crc32: 1, crc64: 4, sha256: 10 }
/** @internal */
export const CHECK_NAMES: readonly CheckName[] = ['none', 'crc32', 'crc64', 'sha256']

/** Whether this package can compute a check, given its name or its number in the .xz format. */
export function isCheckSupported(check: string | number): boolean {
  return CHECK_NAMES.some((name) => name === check || CHECK_IDS[name] === check)
}

/** @internal */
export function checkName(id: number): FoundCheck {
  return CHECK_NAMES.find((name) => CHECK_IDS[name] === id) ?? `unknown-${id}`
}

/** @internal The length of a check's value. The format fixes it for the reserved types too: it doubles every three ids. */
export function checkSize(id: number): number {
  return id === 0 ? 0 : 4 << Math.floor((id - 1) / 3)
}

/** What a kernel gets in one call. */
export const enum Feed {
  /** Small enough that a copy is still in the processor's cache when it is read. A multiple of SHA-256's blocks. */
  Size = 32 << 10,
}
