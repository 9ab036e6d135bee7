// The option `integrity`: a digest of the compressed file.
import type { Check } from '../checks/check.js'
import { Sha256, checkArena } from '../checks/compute.js'
import { Sha512 } from '../checks/sha512.js'
import { XzError } from '../errors.js'
import { systemSha } from '../platform/system.js'
import { badOption } from '../validate.js'

/** A large chunk is hashed in parts, each when it is asked for, so that no step takes long. */
const PART_SIZE = 256 << 10
const EXPECTED = "a digest such as 'sha256-BASE64' or 'sha256:HEX', of SHA-256, SHA-384 or SHA-512"

/** A file passes if its digest is one of `digests`, which are in hexadecimal. */
export interface Integrity {
  bits: 256 | 384 | 512
  digests: string[]
}

/** As in `fetch`, several digests may be given, and those of the strongest hash count. Unlike there, none may be invalid. */
export function parseIntegrity(option: unknown): Integrity | undefined {
  if (option === undefined) return undefined
  const parsed = typeof option === 'string' ? option.trim().split(/\s+/).map(parseDigest) : [undefined]
  if (!parsed.every((digest) => digest !== undefined)) throw badOption('integrity', EXPECTED, option)
  const length = Math.max(...parsed.map((digest) => digest.length))
  return {
    bits: (length * 4) as Integrity['bits'],
    digests: parsed.filter((digest) => digest.length === length),
  }
}

function parseDigest(text: string): string | undefined {
  const [, bits, hex, base64] =
    /^sha(256|384|512)(?::([\da-f]+)|-([\w+/-]+)={0,2}(?:\?.*)?)$/i.exec(text) ?? []
  if (hex?.length === Number(bits) / 4) return hex.toLowerCase()
  if (base64?.length !== Math.ceil(Number(bits) / 6)) return undefined
  const binary = atob(base64.replaceAll('-', '+').replaceAll('_', '/'))
  return toHex(Array.from(binary, (character) => character.charCodeAt(0)))
}

/** Passes `chunks` on, and fails in place of their end if the digest is wrong. */
export async function* verified(
  chunks: AsyncIterable<Uint8Array>,
  { bits, digests }: Integrity,
  prefersWasm: boolean,
): AsyncGenerator<Uint8Array, void> {
  const hash: Check =
    systemSha(bits) ?? (bits === 256 ? new Sha256(checkArena(prefersWasm)) : new Sha512(bits))
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += PART_SIZE) {
      const part = chunk.subarray(start, start + PART_SIZE)
      hash.update(part, 0, part.length)
      yield part
    }
  }
  const digest = Array.from(hash.digest())
  if (digests.includes(toHex(digest))) return
  const found = `sha${bits}-${btoa(String.fromCharCode(...digest))} or sha${bits}:${toHex(digest)}`
  throw new XzError(
    'LZMA_INTEGRITY_ERROR',
    `The file does not match option integrity; its digest is ${found}`,
  )
}

function toHex(bytes: number[]): string {
  return bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('')
}
