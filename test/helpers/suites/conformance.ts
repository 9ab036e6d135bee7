import type { Test } from 'tap'
import { cut, sha256 } from '../data.js'
import { needsShared, readConformanceFile } from '../shared.js'
import { feed, type Kind } from '../streams.js'

/** Every conformance file whose name ends in `suffix` gets its verdict through `kind`, whole and a byte at a time. */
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
        outcomes.push(error ? `${error.name}` : `${output.length} ${sha256(output)}`)
      }
      const expected = verdict === 'good' ? `${length} ${hash}` : 'XzError'
      t.same(outcomes, [expected, expected], name)
    }
  })
}
