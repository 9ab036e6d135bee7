import { XzDecoder, type XzError } from '../../lib/core.js'
import { resolveDecoderOptions } from '../../lib/core/decoder-options.js'
import { BlockDecoder } from '../../lib/formats/xz/block-decoder.js'
import { Memory } from '../../lib/memory/memory.js'
import { Resolved } from '../../lib/validate.js'
import { attempt } from '../helpers/core.js'
import type { Sample } from './files.js'
import type { Verdict } from './referee.js'

type Applies = (sample: Sample, theirs: Verdict, error: XzError | undefined) => boolean

const isUnknownToXz = ({ complaint }: Verdict) => complaint === 'File format not recognized'

/** The prefilters of the blocks that a decoder reaches. A fault can turn one filter into another. */
export function prefiltersIn(file: Uint8Array) {
  const ids: string[] = []
  const decoder = new XzDecoder(new Resolved(resolveDecoderOptions({})), {
    openBlock(header, checkId) {
      ids.push(...header.chain.prefilters.map(({ id }) => id))
      return new BlockDecoder(header, checkId, false, new Memory(false, 'js'))
    },
    isCaughtUp: () => true,
  })
  attempt(decoder, file)
  return ids
}

/** Where our verdict differs from xz's on purpose, by reason. docs/formats.md lists the same. */
export const KNOWN_DIFFERENCES: Record<string, Applies> = {
  'xz only warns of a check that it cannot verify': (_, theirs, error) =>
    theirs.isUnverified && error?.code === 'LZMA_UNSUPPORTED_CHECK',

  'after an .lz member, xz overlooks damage that hides the next one': ({ format, file }, theirs, error) =>
    format === 'lzip' &&
    !theirs.complaint &&
    (/member lacks its magic|footer of version 1/.test(error?.message ?? '') ||
      (error?.code === 'LZMA_BUF_ERROR' && /L(ZI?)?$/.test(file.toString('latin1', file.length - 3)))),

  'xz has the RISC-V filter only from 5.6 on': ({ file }, theirs, error) =>
    !error && theirs.complaint === 'Unsupported options' && prefiltersIn(file).includes('riscv'),

  'the .lzma format allows lc + lp above 4, and xz does not': ({ format, file }, theirs, error) =>
    format === 'lzma' && !error && isUnknownToXz(theirs) && (file[0] % 9) + (Math.floor(file[0] / 9) % 5) > 4,

  '7-Zip writes .lzma dictionaries of any whole MiB': ({ format, file }, theirs, error) =>
    format === 'lzma' && !error && isUnknownToXz(theirs) && file.readUInt32LE(1) % 2 ** 20 === 0,

  "an .lzma dictionary under 4 KiB needs format: 'lzma'": ({ format, file }, theirs, error) =>
    format === 'lzma' &&
    !theirs.complaint &&
    error?.code === 'LZMA_FORMAT_ERROR' &&
    file.readUInt32LE(1) < 4096,

  "an .lzma file that starts as a sparse file does needs format: 'lzma'": ({ format, file }, theirs, error) =>
    format === 'lzma' &&
    !theirs.complaint &&
    error?.code === 'LZMA_FORMAT_ERROR' &&
    file.readUInt32LE(14) === 0,
}
