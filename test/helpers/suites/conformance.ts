import type { Test } from 'tap'
import { cut, sha256 } from '../data.js'
import { needsShared, readConformanceFile } from '../shared.js'
import { feed, type Kind } from '../streams.js'

/**
 * What liblzma 5.8.3 returns for the files that it refuses, from `lzma_auto_decoder` with `LZMA_CONCATENATED` and
 * `LZMA_TELL_UNSUPPORTED_CHECK`. For all that are not listed, it returns `LZMA_DATA_ERROR`.
 */
const LIBLZMA_CODES = {
  'bad-0-empty-truncated.xz': 'LZMA_BUF_ERROR',
  'bad-0-header_magic.xz': 'LZMA_FORMAT_ERROR',
  'unsupported-block_header.xz': 'LZMA_OPTIONS_ERROR',
  'unsupported-check.xz': 'LZMA_UNSUPPORTED_CHECK',
  'unsupported-filter_flags-1.xz': 'LZMA_OPTIONS_ERROR',
  'unsupported-filter_flags-2.xz': 'LZMA_OPTIONS_ERROR',
  'unsupported-filter_flags-3.xz': 'LZMA_OPTIONS_ERROR',
  'bad-unknown_size-without_eopm.lzma': 'LZMA_BUF_ERROR',
  'bad-1-v1-magic-1.lz': 'LZMA_FORMAT_ERROR',
  'bad-1-v1-magic-2.lz': 'LZMA_FORMAT_ERROR',
  'bad-1-v1-trailing-magic.lz': 'LZMA_BUF_ERROR',
  'unsupported-1-v234.lz': 'LZMA_OPTIONS_ERROR',
}

/** Every conformance file whose name ends in `suffix` gets its output or error code from `kind`, whole and bytewise. */
export function testConformance(t: Test, kind: Kind, suffix = '') {
  t.test(`${kind.name}: conformance files`, needsShared(), async (t) => {
    const rows = readConformanceFile('expected.tsv').toString().trim().split('\n').slice(1)
    t.ok(rows.length > 90)
    for (const [name, verdict, length, hash] of rows.map((row) => row.split('\t'))) {
      if (!name.endsWith(suffix)) continue
      const file = readConformanceFile(name)
      const outcomes: string[] = []
      // Past 2 KiB the files hold only more LZMA data, which the core's tests cut at every byte.
      for (const pieces of [[file], [...cut(file.subarray(0, 2048), 1), file.subarray(2048)]]) {
        const { output, error } = await feed(kind.decompressor({ trailingData: 'error' }), pieces)
        outcomes.push(error ? `${error.name} ${error.code}` : `${output.length} ${sha256(output)}`)
      }
      const code = LIBLZMA_CODES[name] ?? 'LZMA_DATA_ERROR'
      const expected = verdict === 'good' ? `${length} ${hash}` : `XzError ${code}`
      t.same(outcomes, [expected, expected], name)
    }
  })
}
