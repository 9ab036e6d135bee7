import { TELLING_LENGTH } from '../formats/common/looks-like.js'
import { type HttpOptions, refusal } from './http-address.js'
import type { HttpAnswer } from './http-answer.js'
import { endedEarly, HttpFile, requireUnencoded } from './http-file.js'
import type { XzByteSource } from './types.js'

const IGNORES_RANGES = 'ignores range requests'

/** Opens a file on an HTTP server. The first request learns its size and version, and brings its header. */
export async function openUrl(url: string, options: HttpOptions, signal: AbortSignal): Promise<XzByteSource> {
  const file = new HttpFile(url, options)

  /** Gives the range, or its first part. */
  function request(offset: number, length: number, signal: AbortSignal): Promise<Uint8Array> {
    return file.request(`bytes=${offset}-${offset + length - 1}`, signal, async (answer) => {
      const [bytes, size] = await receive(answer, offset, length)
      answer.close()
      // Only a complete answer sets the version, so that a retry of the first request is free to find another.
      file.requireVersion(answer, size)
      return bytes
    })
  }

  async function receive(
    answer: HttpAnswer,
    offset: number,
    length: number,
  ): Promise<[bytes: Uint8Array, fileSize: number]> {
    if (!file.version && saysEmpty(answer.response)) return [new Uint8Array(0), 0]
    if (answer.response.status === 200) {
      if (file.version) throw refusal(IGNORES_RANGES)
      requireUnencoded(answer)
      // A file that fits in the first range may come whole.
      const whole = await readAtMost(answer, length, IGNORES_RANGES)
      return [whole, whole.length]
    }
    const [end, size] = file.requireRange(answer, offset, offset + length)
    const bytes = await readAtMost(answer, end - offset, 'sent more than the range')
    if (bytes.length < end - offset) throw endedEarly(bytes.length, end - offset)
    return [bytes, size]
  }

  const head = await request(0, TELLING_LENGTH, signal)
  return {
    size: file.version!.size!,
    read(
      offset: number,
      length: number,
      { signal }: { signal: AbortSignal },
    ): Uint8Array | Promise<Uint8Array> {
      // Serving the start from memory means that no later range is the whole file, which some servers answer with 200.
      return offset < head.length ? head.subarray(offset, offset + length) : request(offset, length, signal)
    },
  }
}

async function readAtMost(answer: HttpAnswer, limit: number, complaint: string): Promise<Uint8Array> {
  const bytes = new Uint8Array(limit)
  let filled = 0
  for (let part; (part = await answer.read()); filled += part.length) {
    if (filled + part.length > limit) throw refusal(complaint)
    bytes.set(part, filled)
  }
  return bytes.subarray(0, filled)
}

/** Whether the answer to a range from byte 0 is that the file has no such byte. */
function saysEmpty({ status, headers }: Response): boolean {
  return headers.get('content-range')?.endsWith('/0') ?? status === 416
}
