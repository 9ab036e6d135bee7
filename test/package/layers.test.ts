import { join } from 'node:path'
import { ESLint } from 'eslint'
import t from 'tap'
import { root } from '../helpers/shared.js'

const cases = [
  ['core/x.ts', "import '../lzma/model.js'", []],
  ['lzma/x.ts', "import '../core/coder.js'", ['core is not below lzma']],
  ['threads/x.ts', "void import('../streams/options.js')", ['streams is not below threads']],
  ['core/x.ts', "export * from '../core.js'", ['core.ts is not below core']],
  ['cli/x.ts', "import '../bytes.js'", []],
  ['fs/x.ts', "import '../cli/command.js'", ['cli is not below fs']],
  ['core/x.ts', "import '../fs/new-file.js'", ['fs is not below core']],
  ['seek/x.ts', "import 'node:fs'", ['seek must also run without Node']],
  ['new/x.ts', "import '../bytes.js'", ['new is in no layer']],
] as const

t.test('the linter holds the layers', async (t) => {
  const eslint = new ESLint({ cwd: root })
  for (const [file, code, expected] of cases) {
    const [{ messages }] = await eslint.lintText(code, { filePath: join(root, 'lib', file) })
    t.same(
      messages.map(({ message }) => message),
      expected,
      `${file}: ${code}`,
    )
  }
})
