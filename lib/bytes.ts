import { misuse } from './errors.js'
import { describeValue } from './validate.js'

/** Anything that counts as bytes. A string stands for its UTF-8. */
export type ByteInput = ArrayBufferView | ArrayBufferLike | string

/** @internal jsdom and QuickJS have no `TextEncoder`. A lone surrogate becomes U+FFFD either way. */
export function encodeUtf8(text: string): Uint8Array<ArrayBuffer> {
  if (globalThis.TextEncoder) return new TextEncoder().encode(text)
  // Not the flag `u`: what Babel makes of that for React Native also matches the character before.
  const surrogates = /[\ud800-\udbff][\udc00-\udfff]|[\ud800-\udfff]/g
  const wellFormed = text.replace(surrogates, (found) => (found.length === 2 ? found : '\ufffd'))
  const letters = unescape(encodeURIComponent(wellFormed))
  return new Uint8Array(letters.length).map((_, at) => letters.charCodeAt(at))
}

/** @internal A view of `input`, or nothing if it is not bytes. Works for objects of other realms too. */
export function asBytes(input: unknown): Uint8Array | undefined {
  if (input instanceof Uint8Array) return input
  if (typeof input === 'string') return encodeUtf8(input)
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength)
  const isBuffer = Object.prototype.toString.call(input).endsWith('ArrayBuffer]')
  return isBuffer ? new Uint8Array(input as ArrayBuffer) : undefined
}

/** @internal */
export function toBytes(input: unknown): Uint8Array {
  const bytes = asBytes(input)
  if (bytes) return bytes
  throw misuse(
    `Input must be a Uint8Array, another view, an ArrayBuffer or a string; got ${describeInput(input)}`,
  )
}

/** Says what to do with the things that hold bytes, but cannot give them at once. */
function describeInput(input: unknown): string {
  const has = (method: PropertyKey): boolean => typeof Object(input)[method] === 'function'
  const pipe = 'through createXzCompressor() or createXzDecompressor()'
  if (has('arrayBuffer')) {
    const [kind, stream] = has('stream') ? ['Blob', 'stream()'] : ['Response or Request', 'body']
    return `a ${kind}: await its arrayBuffer(), or pipe its ${stream} ${pipe}`
  }
  if (has('getReader') || has('pipe') || has(Symbol.asyncIterator)) return `a stream: pipe it ${pipe}`
  return has('then') ? 'a promise: await it' : describeValue(input)
}

/** @internal Keeps a character whole whose two UTF-16 halves come in two strings, each of which is encoded on its own. */
export class SurrogateJoiner {
  private half: string = ''

  /** What can be encoded now: the half held so far, and `text` without a first half at its end. */
  join(text: string): string {
    const joined = this.release() + text
    const endsInFirstHalf = (joined.charCodeAt(joined.length - 1) & 0xfc00) === 0xd800
    if (!endsInFirstHalf) return joined
    this.half = joined.slice(-1)
    return joined.slice(0, -1)
  }

  /** Gives up the half that is held, or ''. Call it when bytes or the end follow, as no second half can come then. */
  release(): string {
    const { half } = this
    this.half = ''
    return half
  }
}

/** @internal */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
}

/** @internal An unsigned little-endian number. Above 2 ** 53 it is rounded. */
export function readLittleEndian(bytes: ArrayLike<number>, at: number, length: number): number {
  let value = 0
  for (let i = length - 1; i >= 0; i--) value = value * 256 + bytes[at + i]
  return value
}

/** @internal */
export function littleEndian(value: number, length: number): number[] {
  const bytes: number[] = []
  for (let rest = value; bytes.length < length; rest = Math.floor(rest / 256)) bytes.push(rest % 256)
  return bytes
}

/** @internal Whether `bytes` has the first `length` bytes of `expected` at `at`. */
export function hasBytes(
  bytes: ArrayLike<number>,
  at: number,
  expected: ArrayLike<number>,
  length: number = expected.length,
): boolean {
  for (let i = 0; i < length; i++) if (bytes[at + i] !== expected[i]) return false
  return true
}
