import { optionsError } from '../errors.js'
import { createXzCompressor } from '../streams/node/compressor.js'
import { partOptions, type XzCompressorOptions, type XzProgress } from '../streams/options.js'
import { checkBoolean } from '../validate.js'
import { codeFile } from './code-file.js'

/** Options of `compressFile`: a compressor's, and these. */
export interface CompressFileOptions extends XzCompressorOptions {
  /** Replaces the target if it exists. Without it, that fails with `EEXIST`. */
  overwrite?: boolean
  /** Adds a stream to the end of the target if it exists. A failure restores the old length. */
  append?: boolean
}

/** Compresses the file `from` into `to`. A failure leaves no partial file, and an old target as it was. */
export async function compressFile(
  from: string | URL,
  to: string | URL,
  options: CompressFileOptions = {},
): Promise<XzProgress> {
  const [own, rest] = partOptions(options, ['overwrite', 'append'])
  const overwrite = checkBoolean('overwrite', own.overwrite)
  const append = checkBoolean('append', own.append)
  if (append && overwrite) throw optionsError('Options append and overwrite exclude each other')
  if (append && (rest.format ?? 'xz') !== 'xz') throw optionsError("Option append is only for format 'xz'")
  const ifExists = append ? 'append' : overwrite ? 'overwrite' : 'refuse'
  return codeFile(from, to, createXzCompressor(rest), ifExists, rest.signal)
}
