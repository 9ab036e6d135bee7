// Names the format of input that was refused, so that the error can say what the caller has passed.
import { XzError } from '../../errors.js'

/** How many bytes {@link looksLike} wants. */
export const TELLING_LENGTH = 18

export const LZMA_KIND = 'an .lzma file'

const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  /* eslint-disable no-control-regex -- these match binary signatures */
  [/^\xfd7zXZ\0/, 'an .xz file'],
  [/^LZIP/, 'an lzip file'],
  [/^\]\0\0/, LZMA_KIND],
  [/^\x1f\x8b/, 'gzip data'],
  [/^\x28\xb5\x2f\xfd/, 'zstd data'],
  [/^BZh\d/, 'bzip2 data'],
  [/^\x04\x22\x4d\x18/, 'LZ4 data'],
  [/^PK[\x03\x05\x07]/, 'a zip archive'],
  [/^7z\xbc\xaf/, 'a 7z archive'],
  [/^\xef\xbf\xbd7zXZ|^\xc3\xbd7zXZ/, 'an .xz file that was damaged by being treated as text'],
  [/^(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|!--)/i, 'an HTML page'],
  [/^\0+$/, 'zero bytes'],
  [/^[\t\n\r -~]+$/, 'plain text'],
  /* eslint-enable no-control-regex */
]

/** What kind of data starts with `head`, in words, if it is a well-known kind. */
export function looksLike(head: Uint8Array): string | undefined {
  const text = String.fromCharCode(...head.subarray(0, TELLING_LENGTH))
  return SIGNATURES.find(([signature]) => signature.test(text))?.[1]
}

/** The error for input that starts with `head` and is not in the `expected` format, but looks like `kind`. */
export function formatError(
  expected: string,
  head: Uint8Array,
  kind: string | undefined = looksLike(head),
): XzError {
  const message = `The input is not in ${expected} format${kind ? `: it looks like ${kind}` : ''}`
  return new XzError('LZMA_FORMAT_ERROR', message, { offset: 0 })
}
