import { createXzDecompressor } from '../streams/node/decompressor.js'
import { partOptions, type XzDecompressorOptions, type XzProgress } from '../streams/options.js'
import { checkBoolean } from '../validate.js'
import { codeFile } from './code-file.js'

/** Options of `decompressFile`: a decompressor's, and this. */
export interface DecompressFileOptions extends XzDecompressorOptions {
  /** Replaces the target if it exists. Without it, that fails with `EEXIST`. */
  overwrite?: boolean
}

/** Decompresses the file `from` into `to`. A failure leaves no partial file, and an old target as it was. */
export async function decompressFile(
  from: string | URL,
  to: string | URL,
  options: DecompressFileOptions = {},
): Promise<XzProgress> {
  const [own, rest] = partOptions(options, ['overwrite'])
  const ifExists = checkBoolean('overwrite', own.overwrite) ? 'overwrite' : 'refuse'
  return codeFile(from, to, createXzDecompressor(rest), ifExists, rest.signal)
}
