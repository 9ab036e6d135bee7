import type * as buffer from 'node:buffer'
import { asBytes } from '../bytes.js'
import { misuse, XzError } from '../errors.js'
import { builtinModule } from '../platform/runtime.js'
import { describeValue } from '../validate.js'
import { openUrl } from './http-source.js'
import type { XzByteSource, XzOpenOptions, XzSource } from './types.js'
import { abortable } from '../pump/waiting.js'

/** The compressed file, whatever holds it. */
export interface CompressedFile {
  readonly size: number
  /** The most to ask for at once. */
  readonly maxRead: number
  /** Gives exactly `length` bytes, which stay as they are. */
  read(offset: number, length: number, signal: AbortSignal): Promise<Uint8Array>
}

/** Puts any kind of source behind the one interface. It repeats a read that gives too little. */
export async function openSource(
  source: XzSource,
  options: XzOpenOptions,
  signal: AbortSignal,
): Promise<CompressedFile> {
  const isUrl = typeof source === 'string' || source instanceof URL
  const local = isUrl ? blobAt(String(source)) : asByteSource(source)
  const reader = local ?? (await openUrl(String(source), options, signal))
  return {
    size: reader.size,
    maxRead: local ? 1 << 20 : 4 << 20,
    async read(offset: number, length: number, signal: AbortSignal): Promise<Uint8Array> {
      const bytes = new Uint8Array(length)
      for (let filled = 0; filled < length;) {
        const at = offset + filled
        const part = asBytes(await abortable(reader.read(at, length - filled, { signal }), signal))
        if (!part?.length || part.length > length - filled) {
          const message = `The source gave ${part?.length ?? 'no'} bytes when asked for ${length - filled}`
          throw new XzError('LZMA_SOURCE_ERROR', message, { offset: at })
        }
        bytes.set(part, filled)
        filled += part.length
      }
      return bytes
    },
  }
}

/** The blob behind a `blob:` URL. Outside browsers, `fetch` may ignore its ranges or cut them short. */
function blobAt(url: string): XzByteSource | undefined {
  const blob = /^blob:/.test(url) && builtinModule<typeof buffer>('node:buffer')?.resolveObjectURL?.(url)
  return blob ? asByteSource(blob) : undefined
}

function asByteSource(source: unknown): XzByteSource {
  const bytes = asBytes(source)
  if (bytes) {
    return { size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) }
  }
  const object = source as XzByteSource & Blob
  if (Number.isSafeInteger(object?.size) && object.size >= 0) {
    if (typeof object.read === 'function') return object
    if (typeof object.slice === 'function') {
      return {
        size: object.size,
        read: (at, length) => object.slice(at, at + length).arrayBuffer(),
      }
    }
  }
  throw misuse(`The source must be bytes, a Blob, a URL or { size, read }; got ${describeValue(source)}`)
}
