import type { Readable as NodeReadable } from 'node:stream'
import { Readable } from '#stream'
import { asBuffer, toFailure } from '../streams/node/conversions.js'
import { Resolved } from '../validate.js'
import type { FileSettings } from './settings.js'
import type { XzFileOf, XzOpenOptions, XzSource } from './types.js'
import { onAbort } from '../pump/waiting.js'
import { ENDED, openFile, type RangeReader } from './xz-file.js'

/** An open .xz file, whose `stream` gives a Node `Readable`. */
export type XzFile = XzFileOf<NodeReadable, Buffer<ArrayBuffer>>

/**
 * Opens an .xz file for random access. It reads the indexes, and decodes nothing.
 *
 * @param source Bytes, a `Blob`, a URL whose server honours range requests, or any `{ size, read }`.
 */
export function openXz(source: XzSource, options?: XzOpenOptions): Promise<XzFile>
export function openXz(source: XzSource, options: XzOpenOptions = {}, callback?: unknown): Promise<XzFile> {
  return openFile({ toStream, toBytes: asBuffer }, source, options, callback)
}

/** @internal `openXz` for a caller that has read the options. */
export function openWithSettings(source: XzSource, settings: FileSettings): Promise<XzFile> {
  return openFile({ toStream, toBytes: asBuffer }, source, new Resolved(settings))
}

function toStream({ next, cancel, signal }: RangeReader): NodeReadable {
  const fail = (reason: unknown): void => void stream.destroy(toFailure(reason))
  const stream: NodeReadable = new Readable({
    // With nothing read ahead, an error cannot overtake output.
    highWaterMark: 0,
    read(): void {
      next().then((chunk) => {
        if (!chunk) cancel()
        stream.push(chunk ?? null)
      }, fail)
    },
    destroy(error: Error | null, callback: (error: Error | null) => void): void {
      cancel()
      callback(error)
    },
  })
  onAbort(signal, (reason) => {
    // An error that has no listener would crash the process, so such a stream fails only at its next read.
    if (reason !== ENDED && stream.listenerCount('error') > 0) fail(reason)
  })
  return stream
}
