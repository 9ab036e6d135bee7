import t from 'tap'
import { tryDecodeOnBoth } from '../helpers/backends.js'
import { BYTEWISE } from '../helpers/core.js'
import { sha256 } from '../helpers/data.js'
import { needsShared, readConformanceFile } from '../helpers/shared.js'

const ONLY_TRAILING_DATA = ['bad-0pad-empty.xz', 'bad-0cat-alone.xz']

t.test('every conformance file gets its verdict, whole and a byte at a time', needsShared(), async (t) => {
  const rows = readConformanceFile('expected.tsv').toString().trim().split('\n').slice(1)
  t.equal(rows.length, 93)
  for (const [name, verdict, , hash] of rows.map((row) => row.split('\t'))) {
    const file = readConformanceFile(name)
    const outcomes = (['error', 'ignore'] as const).map((trailingData) => {
      // The one large file is cut only on the way in.
      const [whole, bytewise] = [{}, file.length > 10_000 ? { input: 1, output: 4000 } : BYTEWISE].map(
        (cuts) => {
          const { output, error } = tryDecodeOnBoth(file, { trailingData }, cuts)
          return { code: error?.code, hash: sha256(output) }
        },
      )
      t.same(bytewise, whole, `${name}, ${trailingData}: cuts change nothing`)
      return whole
    })
    const [strict, lenient] = outcomes
    if (verdict === 'good') t.same(strict, { code: undefined, hash }, name)
    else if (verdict === 'unsupported') t.match(strict.code, /^LZMA_(OPTIONS_ERROR|UNSUPPORTED_CHECK)$/, name)
    else t.match(strict.code, /^LZMA_(DATA|BUF|FORMAT)_ERROR$/, name)
    t.equal(lenient.code, ONLY_TRAILING_DATA.includes(name) ? undefined : strict.code, `${name} by default`)
  }
})
