/** What kind of fault an {@link XzError} reports. The names are liblzma's where it has one. */
export type XzErrorCode =
  | 'LZMA_FORMAT_ERROR'
  | 'LZMA_DATA_ERROR'
  | 'LZMA_BUF_ERROR'
  | 'LZMA_OPTIONS_ERROR'
  | 'LZMA_UNSUPPORTED_CHECK'
  | 'LZMA_MEMLIMIT_ERROR'
  | 'LZMA_OUTPUT_LIMIT_ERROR'
  | 'LZMA_MEM_ERROR'
  | 'LZMA_PROG_ERROR'
  | 'LZMA_WORKER_ERROR'
  | 'LZMA_SOURCE_ERROR'
  | 'LZMA_INTEGRITY_ERROR'
  | 'TAR_DATA_ERROR'
  | 'TAR_UNSAFE_ERROR'

/** The facts an {@link XzError} can carry besides its code and message. */
export interface XzErrorDetails {
  offset?: number
  memoryNeeded?: number
  memlimit?: number
  member?: string
  cause?: unknown
}

/** The same in every copy of the package that a program loads. */
const BRAND: unique symbol = /* @__PURE__ */ Symbol.for('xz-streams.XzError')

/** The one error class of this package. Branch on `code`; the message is for people and may change. */
export class XzError extends Error {
  override readonly name: string = 'XzError'
  /** The kind of fault. */
  readonly code: XzErrorCode
  /** How far into the input the fault was noticed, in bytes. Absent where no input is at fault. */
  declare offset?: number
  /** With `LZMA_MEMLIMIT_ERROR`: the limit that would have been enough, in bytes. */
  declare readonly memoryNeeded?: number
  /** With `LZMA_MEMLIMIT_ERROR`: the limit in force, in bytes. */
  declare readonly memlimit?: number
  /** From the functions for tar: the path of the member at fault, or of the one that was being read. */
  declare member?: string
  /** From the one-shot decompressors: the bytes decoded before the fault, which no check covers. Not enumerable. */
  declare readonly partialOutput?: Uint8Array<ArrayBuffer>

  constructor(code: XzErrorCode, message: string, { cause, ...facts }: XzErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause })
    this.code = code
    Object.assign(this, facts)
  }

  /** @internal */
  get [BRAND](): boolean {
    return true
  }

  /** @internal `instanceof XzError` also holds for an error from another copy of the package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === XzError ? BRAND in Object(value) : super[Symbol.hasInstance](value)
  }
}

/** @internal */
export function dataError(cause: string): XzError {
  return new XzError('LZMA_DATA_ERROR', `Compressed data is damaged: ${cause}`)
}

/** @internal */
export function optionsError(message: string): XzError {
  return new XzError('LZMA_OPTIONS_ERROR', message)
}

/** @internal */
export function memlimitError(subject: string, memoryNeeded: number, memlimit: number): XzError {
  const message = `${subject} needs ${memoryNeeded} bytes of memory, more than the memlimit of ${memlimit}`
  return new XzError('LZMA_MEMLIMIT_ERROR', message, { memoryNeeded, memlimit })
}

/** @internal */
export function outputLimitError(maxOutputLength: number): XzError {
  const message = `The output is longer than the maxOutputLength of ${maxOutputLength} bytes`
  return new XzError('LZMA_OUTPUT_LIMIT_ERROR', message)
}

/** @internal */
export function misuse(message: string): XzError {
  return new XzError('LZMA_PROG_ERROR', message)
}

/** @internal The input ended after `length` bytes, which was too early. */
export function truncationError(length: number): XzError {
  const cause = length === 0 ? 'is empty' : 'ends before the compressed data does'
  return new XzError('LZMA_BUF_ERROR', `The input ${cause}`, { offset: length })
}

/** @internal It is not enumerable, so that logging the error does not print the data. */
export function setPartialOutput(error: XzError, value: Uint8Array<ArrayBuffer>): void {
  Object.defineProperty(error, 'partialOutput', { value, configurable: true, writable: true })
}
